import { fastify } from 'fastify';

// What Fastify can do at all: parse the same JSON body, and send a constant of the size of the real reply.
const app = fastify();
const replies = JSON.parse(process.env.REPLIES);
function answer(request, reply) {
  reply.type('application/json; charset=utf-8').send(Array.isArray(request.body) ? replies.batch : replies.single);
}
app.post('/signature', answer);
// For the gateways' benchmark, it stands in for a GraphQL server.
app.all('/graphql', answer);
console.log(`Server listening at ${await app.listen({ host: '127.0.0.1', port: 0 })}`);
