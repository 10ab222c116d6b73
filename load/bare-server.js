// The least that a Fastify service can do: parse the JSON body, and send a constant reply of the real one's size.

import { fastify } from 'fastify';

const app = fastify();
const { REPLY } = process.env;
function answer(_request, reply) {
  reply.type('application/json; charset=utf-8').send(REPLY);
}
app.post('/signature', answer);
// In the gateways' benchmark, this route stands in for a GraphQL server.
app.all('/graphql', answer);
console.log(`Server listening at ${await app.listen({ host: '127.0.0.1', port: 0 })}`);
