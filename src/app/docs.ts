// The OpenAPI document and Swagger UI. Most sidecars are never asked for them, so they are loaded on first use.

import { type FastifyInstance, type FastifyPluginAsync, type FastifySchema, fastify, type RouteOptions } from 'fastify';
import type { JsonSchema } from '../util/json-schema.js';
import { VERSION } from '../util/version.js';

const PATHS = ['/openapi.json', '/docs', '/docs/', '/docs/json', '/docs/yaml', '/docs/static/*'];

const OPENAPI_HEAD = {
  openapi: '3.1.0',
  info: {
    title: 'graphql-signature',
    version: VERSION,
    description: 'Reduces a GraphQL operation to a canonical text and hashes it.',
    license: { name: 'MIT', identifier: 'MIT' },
  },
  servers: [{ url: 'http://127.0.0.1:7070', description: 'With default settings.' }],
  security: [],
  tags: [
    { name: 'Signatures', description: 'For programs and people.' },
    { name: 'Gateways', description: "For a gateway that forwards its client's request." },
    { name: 'Outcomes', description: 'For access logs and servers that report durations and failures.' },
    { name: 'Operations', description: 'What has been signed.' },
    { name: 'Monitoring', description: 'For probes and Prometheus.' },
  ],
};

/** Describes the routes that have a `contract`. */
export const docsRoutes: FastifyPluginAsync = async (app) => {
  // Plugins cannot be added to a running app, so the Swagger plugins get an app of their own, which does not listen.
  let docsApp: Promise<FastifyInstance> | undefined;
  for (const path of PATHS) {
    app.get(path, async ({ url, headers: { 'if-none-match': etag = '' } }, reply) => {
      docsApp ??= createDocsApp(app.core.routes.filter(({ config, method }) => config?.contract && method !== 'HEAD'));
      const docs = await docsApp;
      const { statusCode, headers, stream } = await docs.inject({
        url,
        headers: { 'if-none-match': etag },
        payloadAsStream: true,
      });
      if (statusCode >= 400) return reply.callNotFound();
      const { connection: _connection, date: _date, 'transfer-encoding': _encoding, ...forwarded } = headers;
      return reply.code(statusCode).headers(forwarded).send(stream());
    });
  }
};

async function createDocsApp(routes: RouteOptions[]): Promise<FastifyInstance> {
  const app = fastify();
  await app.register(import('@fastify/swagger'), {
    openapi: OPENAPI_HEAD,
    refResolver: { buildLocalReference: (schema) => String(schema.$id) },
    transform: ({ url, route }) => ({ url, schema: route.config?.contract ?? { hide: true } }),
  });
  for (const { method, url, config } of routes) {
    const contract = withReferences(config?.contract, app) as FastifySchema;
    // The gateway routes take every method, and one entry says it all.
    app.route({ method: Array.isArray(method) ? 'POST' : method, url, config: { contract }, handler: () => '' });
  }
  app.get('/openapi.json', () => app.swagger());

  // All addresses are relative, so that the page and its "Try it out" work behind a path prefix.
  await app.register(import('@fastify/swagger-ui'), {
    routePrefix: '/docs',
    indexPrefix: '.',
    theme: { title: 'graphql-signature API' },
    uiConfig: { layout: 'BaseLayout' },
    transformSpecification: (specification) => ({
      ...specification,
      servers: [{ url: '..', description: 'this service' }],
    }),
    transformSpecificationClone: false,
  });
  return app;
}

/** Copies a contract, adding each schema that has an `$id` to the app and putting a reference in its place. */
function withReferences(value: unknown, app: FastifyInstance): unknown {
  if (Array.isArray(value)) return value.map((item) => withReferences(item, app));
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).map(([key, child]) => [key, withReferences(child, app)]);
  const copy: JsonSchema = Object.fromEntries(entries);
  if (typeof copy.$id !== 'string') return copy;
  if (!app.getSchema(copy.$id)) app.addSchema(copy);
  return { $ref: `${copy.$id}#` };
}
