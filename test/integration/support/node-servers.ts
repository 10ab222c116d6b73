// Apollo Server, Yoga and Mercurius with our plugins, each with batches, persisted queries and WebSockets.

import { once } from 'node:events';
import { createServer, type Server as HttpServer } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApolloServer, type ApolloServerOptions, type BaseContext, HeaderMap } from '@apollo/server';
import fastify from 'fastify';
import { useServer } from 'graphql-ws/use/ws';
import { createSchema, createYoga, type Plugin } from 'graphql-yoga';
import mercurius from 'mercurius';
import { WebSocketServer } from 'ws';
import { signaturePlugin } from '../../../src/plugins/apollo.js';
import signatures from '../../../src/plugins/mercurius.js';
import { type PluginOptions, type SignatureContext, useSignature } from '../../../src/plugins/yoga.js';
import { persistedQueries } from './graphql-server.js';
import { SCHEMA, type Server } from './servers.js';

/** The servers' own copy of graphql, which is not the one that our package uses. */
export const hostGraphql: typeof import('graphql') = createRequire(import.meta.url)('graphql');

const typeDefs = `${SCHEMA} type Subscription { signatures: String, refused: String }`;
const resolvers = () => ({
  Query: {
    hello: (_: unknown, { name = 'you' }) => `hi ${name}`,
    slow: () => sleep(250, 1),
    broken: () => {
      throw new Error('Broken');
    },
    // It waits, so that a batch's items would notice if they shared a context.
    signature: (_: unknown, _args: unknown, context: SignatureContext) => sleep(1).then(() => context.graphqlSignature),
  },
  Subscription: {
    signatures: {
      async *subscribe(_: unknown, _args: unknown, { graphqlSignature }: SignatureContext) {
        for (let count = 0; count < 3; count++) yield { signatures: graphqlSignature };
      },
    },
    refused: {
      subscribe() {
        throw new Error('Refused');
      },
    },
  },
});

export const hostSchema = () => createSchema({ typeDefs, resolvers: resolvers() });

function collectingLogger() {
  const warnings: string[] = [];
  const ignore = () => {};
  return {
    warnings,
    logger: { debug: ignore, info: ignore, error: ignore, warn: (line: string) => warnings.push(line) },
  };
}

async function listen(server: HttpServer, warnings: string[], dispose: () => unknown) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`,
    httpServer: server,
    warnings,
    async stop() {
      server.closeAllConnections();
      server.close();
      await dispose();
    },
  };
}

export async function startApollo(options: PluginOptions, rest: Partial<ApolloServerOptions<BaseContext>> = {}) {
  const { warnings, logger } = collectingLogger();
  const plugin = signaturePlugin(options);
  const schema = hostSchema();
  const apollo = new ApolloServer({
    ...(rest as object),
    schema,
    logger,
    allowBatchedHttpRequests: true,
    stopOnTerminationSignals: false,
    plugins: [plugin, ...(rest.plugins ?? [])],
  });
  await apollo.start();
  const server = createServer(async (request, response) => {
    const { status, headers, body } = await apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: {
        method: 'POST',
        search: '',
        headers: new HeaderMap(Object.entries(request.headers as Record<string, string>)),
        body: JSON.parse(Buffer.concat(await request.toArray()).toString()),
      },
      context: async () => ({}),
    });
    response.writeHead(status ?? 200, Object.fromEntries(headers));
    if (body.kind === 'chunked') for await (const chunk of body.asyncIterator) response.write(chunk);
    response.end(body.kind === 'complete' ? body.string : '');
  });
  useServer(plugin.graphqlWs({ schema, context: { shared: true } }), new WebSocketServer({ server }));
  return listen(server, warnings, () => apollo.stop());
}

export async function startYoga(options: PluginOptions, plugins: Plugin[] = []) {
  const { warnings, logger } = collectingLogger();
  const yoga = createYoga({
    schema: hostSchema(),
    logging: logger,
    batching: true,
    plugins: [useSignature(options), persistedQueries(), ...plugins],
  });
  const server = createServer(yoga);
  // This is the recipe in Yoga's manual.
  type Enveloped = ReturnType<typeof yoga.getEnveloped>;
  useServer(
    {
      execute: (args) => (args.rootValue as Enveloped).execute(args),
      subscribe: (args) => (args.rootValue as Enveloped).subscribe(args),
      async onSubscribe(connection, _id, params) {
        const { request: req, socket } = connection.extra;
        const enveloped = yoga.getEnveloped({ ...connection, req, socket, params });
        const args = {
          schema: enveloped.schema,
          operationName: params.operationName,
          document: enveloped.parse(params.query),
          variableValues: params.variables,
          contextValue: await enveloped.contextFactory(),
          rootValue: enveloped,
        };
        const errors = enveloped.validate(args.schema, args.document);
        return errors.length > 0 ? errors : args;
      },
    },
    new WebSocketServer({ server }),
  );
  return listen(server, warnings, () => yoga.dispose());
}

export async function startMercurius(options: PluginOptions, rest: object = {}) {
  const warnings: string[] = [];
  const stream = { write: (line: string) => JSON.parse(line).level === 40 && warnings.push(JSON.parse(line).msg) };
  const app = fastify({ logger: { level: 'warn', stream }, forceCloseConnections: true });
  app.register(mercurius, {
    schema: typeDefs,
    resolvers: resolvers(),
    allowBatchedQueries: true,
    subscription: { fullWsTransport: true },
    persistedQueryProvider: mercurius.persistedQueryDefaults.automatic(),
    ...rest,
  });
  app.register(signatures, options);
  const address = await app.listen({ port: 0, host: '127.0.0.1' });
  return { endpoint: `${address}/graphql`, httpServer: app.server, warnings, app, stop: () => app.close() };
}

export const NODE_HOSTS = [
  { name: 'Apollo Server', startWith: startApollo },
  { name: 'Yoga', startWith: startYoga },
  { name: 'Mercurius', startWith: startMercurius },
];

export const NODE_SERVERS: Server[] = NODE_HOSTS.map(({ name, startWith }) => ({
  name,
  hasBatches: true,
  signsInProcess: true,
  start: (url) => startWith({ url }),
}));
