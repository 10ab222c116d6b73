import { fastifyPlugin } from 'fastify-plugin';
import { asStartupError } from '../util/startup-error.js';
import { CurrentSchema } from './current-schema.js';

declare module 'fastify' {
  interface FastifyInstance {
    readonly currentSchema: CurrentSchema;
  }
}

/** Loads the GraphQL schema if there is one, and keeps it up to date. */
export const schemaPlugin = fastifyPlugin<{ schemaPath: string | null }>(
  async (app, { schemaPath }) => {
    const schema = new CurrentSchema();
    app.decorate('currentSchema', schema);
    app.addHook('onClose', () => schema.close());
    app.core.extensions.schema = () => schema.value;
    if (schemaPath !== null) await schema.watch(schemaPath, app.core.log).catch(asStartupError('SCHEMA_PATH'));
  },
  { name: 'schema' },
);
