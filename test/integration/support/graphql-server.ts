// A real GraphQL server that records what it ran: Yoga, with graphql-sse and graphql-ws for subscriptions.

import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ExecutionArgs, print } from 'graphql';
import { createHandler } from 'graphql-sse/lib/use/http';
import { useServer } from 'graphql-ws/use/ws';
import { createGraphQLError, createSchema, createYoga, type Plugin } from 'graphql-yoga';
import { WebSocketServer } from 'ws';
import { signature } from '../../../src/index.js';
import { sha256 } from '../../support/persisted.js';

const schema = createSchema({
  typeDefs: `
    scalar Upload
    type Query { hello(name: String): String, other: Int, slow: Int, down: Int, broken: Int }
    type Mutation { size(file: Upload!): Int, touch: Boolean }
    type Subscription { ticks(count: Int!, everyMs: Int!): Int }`,
  resolvers: {
    Query: {
      hello: (_, { name = 'you' }) => `hi ${name.length > 99 ? name.length : name}`,
      other: () => 1,
      slow: () => sleep(250, 1),
      down: () => {
        throw createGraphQLError('Down', { extensions: { http: { status: 503 } } });
      },
      broken: () => {
        throw createGraphQLError('Broken');
      },
    },
    Mutation: { size: async (_, { file }) => (await file.arrayBuffer()).byteLength, touch: () => true },
    Subscription: {
      ticks: {
        async *subscribe(_, { count, everyMs }) {
          for (let ticks = 1; ticks <= count; ticks++) {
            if (ticks > 1) await sleep(everyMs);
            yield { ticks };
          }
        },
      },
    },
  },
});

/** Implements automatic persisted queries as Apollo Server does. */
export function persistedQueries(): Plugin {
  const known = new Map<string, string>();
  return {
    onParams({ params, setParams }) {
      const hash = params.extensions?.persistedQuery?.sha256Hash;
      if (!hash) return;
      if (params.query && sha256(params.query) === hash) known.set(hash, params.query);
      const extensions = { code: 'PERSISTED_QUERY_NOT_FOUND' };
      if (!known.has(hash)) throw createGraphQLError('PersistedQueryNotFound', { extensions });
      setParams({ ...params, query: known.get(hash) });
    },
  };
}

export async function startGraphqlServer() {
  /** Each operation that was run: its true signature, and the headers that came with it. */
  const ran: { signature: string; headers: IncomingHttpHeaders }[] = [];
  const received: IncomingMessage[] = [];
  const note = ({ document, operationName }: ExecutionArgs, { headers }: IncomingMessage) =>
    void ran.push({ signature: signature(print(document), { operationName }), headers });

  const noting: Plugin<{ req: IncomingMessage }> = { onExecute: ({ args }) => note(args, args.contextValue.req) };
  const yoga = createYoga({
    schema,
    logging: false,
    batching: true,
    plugins: [persistedQueries(), noting],
  });
  const events = createHandler({ schema, onOperation: (_context, { raw }, args) => note(args, raw) });
  const server = createServer({ keepAliveTimeout: 120_000 }, (request, response) => {
    const { headers, method } = request;
    const isEvents =
      headers.accept === 'text/event-stream' || 'x-graphql-event-stream-token' in headers || method === 'PUT';
    received.push(request);
    if (isEvents) events(request, response).catch(() => response.destroy());
    else yoga(request, response);
  });
  server.on('upgrade', (request) => received.push(request));
  useServer({ schema }, new WebSocketServer({ server }));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => {
    server.closeAllConnections();
    server.close();
  };
  return { address: `127.0.0.1:${(server.address() as AddressInfo).port}`, ran, received, stop };
}
