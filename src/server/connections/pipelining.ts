import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';

const MAX_PIPELINED_REQUESTS = 1024;

/**
 * A pipelined request waits until the reply before it is sent, and meanwhile its connection is not read. Otherwise one
 * packet of requests would be served in a single turn of the event loop, and all that follows it held in memory.
 */
export function servePipelinesInTurn(app: FastifyInstance): void {
  const waiting = new WeakMap<Socket, number>();
  app.server.on('connection', (socket: Socket) => {
    // Node resumes at each request's end, a tick late: even if the next request's body has paused the socket since.
    socket.on('resume', () => {
      if (socket.isPaused() || waiting.get(socket)) stopReading(socket);
    });
  });
  app.addHook('onRequest', (request, reply, done) => {
    if (reply.raw.socket) return done();
    const { socket } = request.raw;
    const count = (waiting.get(socket) ?? 0) + 1;
    waiting.set(socket, count);
    if (count > MAX_PIPELINED_REQUESTS) socket.destroy();
    else stopReading(socket);
    reply.raw.once('socket', () => {
      const left = (waiting.get(socket) ?? 1) - 1;
      waiting.set(socket, left);
      if (left === 0) socket.resume();
      setImmediate(done);
    });
  });
}

/** It is the event that stops Node's HTTP server reading, and a socket that counts as paused would not emit it. */
function stopReading(socket: Socket): void {
  if (socket.isPaused()) socket.emit('pause');
  else socket.pause();
}
