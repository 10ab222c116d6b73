import { once } from 'node:events';
import { lstat, unlink } from 'node:fs/promises';
import type { Server as HttpServer } from 'node:http';
import { type AddressInfo, connect, createServer, Server, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { fastifyPlugin } from 'fastify-plugin';
import { ArraySet } from '../../util/array-set.js';
import { StartupError } from '../../util/startup-error.js';
import { noteNewConnection } from './end-of-turn.js';
import type { Metrics } from './metrics.js';

/** This is long enough for a busy keep-alive client to send one more request and get `Connection: close`. */
const DRAIN_STEP_MS = 100;
/**
 * How many connections may wait to be accepted. Linux allows this many by default. A burst overflows Node's default of
 * 511, and its clients then try again only after seconds.
 */
const BACKLOG = 4096;

export interface Lifecycle {
  /** While `stopping`, the service reports that it is not ready. While `draining`, it also closes connections. */
  phase: 'serving' | 'stopping' | 'draining';
  /** These are called when all sockets are open, so that nothing can make the start fail any more. */
  readonly onStarted: (() => Promise<void>)[];
}

interface ConnectionOptions {
  readonly lifecycle: Lifecycle;
  /** 0 means no limit. */
  readonly maxConnections: number;
  readonly metrics: Metrics;
  onDropped(): void;
}

/** Closes connections past the limit at once, and during shutdown closes each one after its reply. */
export const manageConnections = fastifyPlugin<ConnectionOptions>(
  async (app, { lifecycle, maxConnections, metrics, onDropped }) => {
    let open = 0;
    let refused = 0;
    metrics.counter(
      'connections_refused_total',
      'Connections closed at once because of MAX_CONNECTIONS.',
      () => refused,
    );
    // Node's own `maxConnections` would miss the connections that come through the Unix socket.
    app.server.on('connection', (socket: Socket) => {
      noteNewConnection();
      if (maxConnections > 0 && open >= maxConnections) {
        refused++;
        onDropped();
        socket.destroy();
      } else {
        open++;
        socket.on('close', () => open--);
      }
    });
    app.addHook('onSend', (_request, reply, payload, done) => {
      if (lifecycle.phase === 'draining') reply.header('connection', 'close');
      done(null, payload);
    });
  },
);

interface ListenOptions {
  readonly host: string;
  readonly port: number;
  readonly socketPath: string | null;
}

export interface Listeners {
  addresses: string[];
  /**
   * Stops accepting connections and lets requests finish. Returns how many connections had to be cut at the deadline.
   */
  drain(timeoutMs: number): Promise<number>;
}

export async function listen(app: FastifyInstance, { host, port, socketPath }: ListenOptions): Promise<Listeners> {
  const { server } = app;
  const sockets = new ArraySet<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
  });

  await app.ready();
  await once(server.listen({ port, host, backlog: BACKLOG }), 'listening').catch(explain(`HOST ${host}, PORT ${port}`));
  const { address, family, port: boundPort } = server.address() as AddressInfo;
  const addresses = [`http://${family === 'IPv6' ? `[${address}]` : address}:${boundPort}`];
  const acceptors: Server[] = [server];
  if (socketPath !== null) {
    acceptors.push(await listenOnSocket(server, socketPath).catch(explain(`SOCKET_PATH ${socketPath}`)));
    addresses.push(`unix:${socketPath}`);
  }

  for (const hook of app.core.lifecycle.onStarted) await hook();

  return {
    addresses,
    drain(timeoutMs: number): Promise<number> {
      // Use `net.Server`'s `close`, because the HTTP server's own also cuts connections whose reply is still being
      // sent.
      for (const acceptor of acceptors) Server.prototype.close.call(acceptor);
      return closeWhenIdle(server, sockets, timeoutMs);
    },
  };
}

function explain(settings: string): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    const reason = error.code === 'EADDRINUSE' ? 'already in use (EADDRINUSE)' : error.message;
    throw new StartupError(`Cannot listen on ${settings}: ${reason}.`);
  };
}

/**
 * Listens on a Unix socket and hands its connections to the HTTP server, so both share routes, timeouts and draining.
 */
async function listenOnSocket(server: HttpServer, path: string): Promise<Server> {
  await removeIfStale(path);
  const acceptor = createServer({ allowHalfOpen: true }, (socket) => server.emit('connection', socket));
  // The socket is open to all users, because the gateway usually runs as another one. The folder's permissions control
  // access.
  await once(acceptor.listen({ path, backlog: BACKLOG, readableAll: true, writableAll: true }), 'listening');
  return acceptor;
}

async function removeIfStale(path: string): Promise<void> {
  const file = await lstat(path).catch(() => undefined);
  if (!file) return;
  if (!file.isSocket()) throw new Error('a file that is not a socket is in the way');
  const probe = connect(path);
  const isStale = await once(probe, 'connect').then(
    () => false,
    (error: NodeJS.ErrnoException) => error.code === 'ECONNREFUSED',
  );
  probe.destroy();
  if (isStale) await unlink(path);
}

async function closeWhenIdle(server: HttpServer, sockets: ArraySet<Socket>, timeoutMs: number): Promise<number> {
  const deadline = performance.now() + timeoutMs;
  while (sockets.size > 0 && performance.now() < deadline) {
    await sleep(DRAIN_STEP_MS);
    // Two corrections to Node's idea of idle. It counts a connection as idle while its reply is still unsent, so we
    // wait for all writes. It counts one as busy before its first byte, so we close those ourselves.
    if (sockets.toArray().every((socket) => socket.writableLength === 0)) server.closeIdleConnections();
    for (const socket of sockets.toArray()) if (socket.bytesRead === 0) socket.destroy();
  }
  const unfinished = sockets.toArray().filter((socket) => !socket.destroyed);
  for (const socket of unfinished) socket.destroy();
  return unfinished.length;
}
