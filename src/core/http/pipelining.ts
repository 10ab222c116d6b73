import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { fastifyPlugin } from 'fastify-plugin';

// Node parses every request in a 64 KiB read at once, and each then holds about 3 KB of objects until it is answered.
// No limit on bytes sees that memory, so the waiting requests are counted.
const MAX_WAITING_PER_CONNECTION = 1024;
const MAX_WAITING_IN_TOTAL = 8192;
/** A connection with so few is never closed because of other connections. */
const ALWAYS_ALLOWED_PER_CONNECTION = 4;

/**
 * Makes a pipelined request wait until the reply before it is sent, and stops reading its connection meanwhile.
 * Otherwise a whole packet of requests would be served in one turn of the event loop, and everything that follows
 * would be held in memory. A connection with too many waiting requests is closed; HTTP has its client send them again.
 *
 * Node does not document how it queues replies or pauses its parser. `pipelining.slow.test.ts` fails if either changes.
 */
export const servePipelinesInTurn = fastifyPlugin<{ onDropped(): void }>(async (app, { onDropped }) => {
  const waiting = new WeakMap<Socket, number>();
  let totalWaiting = 0;
  const addWaiting = (socket: Socket, change: number): number => {
    const count = (waiting.get(socket) ?? 0) + change;
    waiting.set(socket, count);
    totalWaiting += change;
    return count;
  };

  app.server.on('connection', (socket: Socket) => {
    // Node resumes a socket one tick after each request ends, even if the next request's body has paused it since.
    socket.on('resume', () => {
      if (socket.isPaused() || waiting.get(socket)) stopReading(socket);
    });
    // A destroyed socket's requests stay in memory until this event, so they stay counted until then too.
    socket.on('close', () => {
      const count = waiting.get(socket) ?? 0;
      addWaiting(socket, -count);
      if (count > 0) onDropped();
    });
  });

  const routeInTurn = (request: IncomingMessage, response: ServerResponse): void => {
    // A response gets its socket only when those before it have been sent.
    if (response.socket) {
      app.routing(request, response);
      return;
    }
    const { socket } = request;
    if (socket.destroyed) return;
    const count = addWaiting(socket, 1);
    const allowed = totalWaiting > MAX_WAITING_IN_TOTAL ? ALWAYS_ALLOWED_PER_CONNECTION : MAX_WAITING_PER_CONNECTION;
    if (count > allowed) {
      stopParsing(socket);
      socket.destroy();
      return;
    }
    stopReading(socket);
    response.once('socket', () => {
      if (socket.destroyed) return;
      if (addWaiting(socket, -1) === 0) socket.resume();
      setImmediate(app.routing, request, response);
    });
  };
  // A hook would come too late: Fastify would first have routed the whole packet, and some errors run no hooks.
  app.server.removeAllListeners('request').on('request', routeInTurn);
  // Node would answer an unknown `Expect` header with 417, even on a gateway route.
  app.server.on('checkExpectation', routeInTurn);
});

/** Node's HTTP server stops reading on the `pause` event, which a socket that is already paused would not emit. */
function stopReading(socket: Socket): void {
  if (socket.isPaused()) socket.emit('pause');
  else socket.pause();
}

/**
 * Node 20 goes on making objects for the rest of a packet after its socket is destroyed. Returning -1 from the parser's
 * undocumented `onIncoming` ends that.
 */
function stopParsing(socket: Socket & { parser?: { onIncoming(): number } }): void {
  if (socket.parser) socket.parser.onIncoming = () => -1;
}
