import swagger, { type SwaggerTransformObject } from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import { VERSION } from '../../version.js';
import { EXAMPLES } from '../contract/examples.js';
import { NAMED_SCHEMAS } from '../contract/schemas.js';

const BODY_EXAMPLES: Record<string, unknown[]> = {
  OperationRequest: [EXAMPLES.request],
  CoprocessorRequest: [EXAMPLES.envelope],
};

/** The gateway routes take every method, and one entry says it all. */
const showOnlyPost: SwaggerTransformObject = (document) => {
  if (!('openapiObject' in document)) return document.swaggerObject;
  const { paths = {} } = document.openapiObject;
  for (const [path, item] of Object.entries(paths)) if (item?.post) paths[path] = { post: item.post } as typeof item;
  return document.openapiObject;
};

/** Must come before the routes that it describes. */
export async function addDocsRoutes(app: FastifyInstance): Promise<void> {
  for (const schema of NAMED_SCHEMAS) app.addSchema({ ...schema, examples: BODY_EXAMPLES[String(schema.$id)] });
  await app.register(swagger, {
    openapi: {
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
        { name: 'Operations', description: 'What has been signed.' },
        { name: 'Monitoring', description: 'For probes and Prometheus.' },
      ],
    },
    refResolver: { buildLocalReference: (schema) => String(schema.$id) },
    transform: ({ url, route }) => ({
      url,
      schema: route.config?.contract ?? { hide: true },
    }),
    transformObject: showOnlyPost,
  });

  app.get('/openapi.json', () => app.swagger());

  // Relative addresses, so that the page and its "Try it out" work behind a path prefix.
  await app.register(swaggerUi, {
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
}
