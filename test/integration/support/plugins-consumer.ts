// A user's program, which `install.test.ts` compiles as an ES module and as CommonJS, and runs against the tarball.

import { ApolloServer } from '@apollo/server';
import fastify from 'fastify';
import { type SignatureContext, signaturePlugin } from 'graphql-signature/apollo';
import signatures from 'graphql-signature/mercurius';
import { useSignature } from 'graphql-signature/yoga';
import { makeServer } from 'graphql-ws';
import { createSchema, createYoga } from 'graphql-yoga';
import mercurius from 'mercurius';

const url = process.argv[2];
const typeDefs = 'type Query { signature: String }';
const resolvers = {
  Query: { signature: (_: unknown, _args: unknown, context: object) => (context as SignatureContext).graphqlSignature },
};
const query = '{ signature }';

async function main() {
  const schema = createSchema({ typeDefs, resolvers });
  const plugin = signaturePlugin({ url, algorithm: 'typed', schema });
  const apollo = new ApolloServer<SignatureContext>({ typeDefs, resolvers, plugins: [plugin] });
  makeServer(plugin.graphqlWs({ schema, onConnect: (connection) => connection.acknowledged }));
  console.log(JSON.stringify((await apollo.executeOperation({ query })).body));
  await apollo.stop();

  const yoga = createYoga({ schema, plugins: [useSignature({ url })] });
  console.log(await (await yoga.fetch(`http://yoga/graphql?${new URLSearchParams({ query })}`)).text());
  await yoga.dispose();

  const app = fastify();
  app.register(mercurius, { schema: typeDefs, resolvers });
  app.register(signatures, { url });
  console.log((await app.inject({ method: 'POST', url: '/graphql', body: { query } })).body);
  await app.close();

  // @ts-expect-error: the types know the options
  useSignature({ address: url });
  // Whatever was not sent at shutdown is now lost.
  process.exit(0);
}
void main();
