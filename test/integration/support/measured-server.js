// One of the Node servers for load/plugins.ts, with or without the built plugin. It is here for the servers' packages.
//   node measured-server.js apollo|yoga|mercurius SCHEMA_FILE [PLUGIN_OPTIONS_AS_JSON]

import { readFileSync } from 'node:fs';
import {
  buildSchema,
  getNullableType,
  isAbstractType,
  isEnumType,
  isLeafType,
  isListType,
  isObjectType,
} from 'graphql';

const [name, schemaFile, json] = process.argv.slice(2);
const options = json && JSON.parse(json);
const schema = buildSchema(readFileSync(schemaFile, 'utf8'), { assumeValid: true });
const SCALARS = { Int: 1, Float: 1.5, Boolean: true };

/** Resolvers cost nothing and lists have one item, so the plugin's share is larger than in a server with a database. */
function exampleOf(wrapped) {
  const type = getNullableType(wrapped);
  if (isListType(type)) return [exampleOf(type.ofType)];
  if (isEnumType(type)) return type.getValues()[0].value;
  if (isLeafType(type)) return SCALARS[type.name] ?? 'text';
  return { __typename: (isAbstractType(type) ? schema.getPossibleTypes(type)[0] : type)?.name };
}

for (const type of Object.values(schema.getTypeMap())) {
  if (!isObjectType(type) || type.name.startsWith('__')) continue;
  for (const field of Object.values(type.getFields())) {
    const example = exampleOf(field.type);
    field.resolve = () => example;
  }
}

const plugin = options && (await import(`../../../dist/plugins/${name}.js`));
const ADDRESS = { host: '127.0.0.1', port: 0 };
const START = {
  async apollo() {
    const { ApolloServer } = await import('@apollo/server');
    const { startStandaloneServer } = await import('@apollo/server/standalone');
    const server = new ApolloServer({ schema, plugins: plugin ? [plugin.signaturePlugin(options)] : [] });
    return (await startStandaloneServer(server, { listen: ADDRESS })).url;
  },
  async yoga() {
    const { createServer } = await import('node:http');
    const { createYoga } = await import('graphql-yoga');
    const plugins = plugin ? [plugin.useSignature(options)] : [];
    const server = createServer(createYoga({ schema, plugins, logging: 'warn' }));
    await new Promise((resolve) => server.listen(ADDRESS, resolve));
    return `http://127.0.0.1:${server.address().port}`;
  },
  async mercurius() {
    const app = (await import('fastify')).default().register(import('mercurius'), { schema });
    if (plugin) app.register(plugin.default, options);
    return app.listen(ADDRESS);
  },
};
console.log(`listening at ${await START[name]()}`);
