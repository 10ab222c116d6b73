// One connection to Redis, whether that is a single server or a cluster. It is not used again after a failure.

import { isIP } from 'node:net';
import { createClient, createCluster, ErrorReply, RESP_TYPES } from '@redis/client';

const CONNECT_TIMEOUT_MS = 3000;
const MAX_PENDING_COMMANDS = 2000;
const RESP_VERSION = 3 as const;
const AS_BYTES = { typeMapping: { [RESP_TYPES.BLOB_STRING]: Buffer } };

export type Command = (string | Buffer)[];

export interface NodeAddress {
  readonly host: string;
  readonly port: number;
}

export interface RedisClient {
  readonly isCluster: boolean;
  /** In a cluster, the nodes to ask for the layout next time, in case the URL's own node is the one that fails. */
  readonly nodes: NodeAddress[];
  /** `key` picks the node of a cluster. With `asBytes`, the reply has buffers in place of strings. */
  send(key: string, command: Command, asBytes: boolean): Promise<unknown>;
  /** Resolves when every primary has answered, even with a refusal: an ACL need not allow PING. */
  ping(): Promise<unknown>;
}

export interface OpenOptions {
  readonly url: URL;
  readonly knownNodes: NodeAddress[];
  /** Closes the connection, or gives up opening it. */
  readonly signal: AbortSignal;
  /** Called when a socket fails. */
  onError(error: unknown): void;
}

class SentinelError extends Error {
  readonly code = 'SENTINEL';
}

/** The server refused a command that opens the connection. */
export class HandshakeError extends ErrorReply {
  /** The message is the server's reply. It may quote the password, so it must not be logged. */
  constructor(
    readonly command: 'HELLO' | 'SELECT' | 'CLUSTER SLOTS',
    { message }: ErrorReply,
  ) {
    super(message);
  }
}

/** The server's reply to HELLO tells a single server from a cluster, so both take the same URL. */
export async function openRedis(options: OpenOptions): Promise<RedisClient> {
  const { url, knownNodes, signal, onError } = options;
  if (knownNodes.length > 0) return openCluster(options);
  const client = createClient(clientOptions(url));
  // The library sends a HELLO of its own, and reports a refusal of that as an event too.
  client.on('error', (error) => onError(blame('HELLO', error)));
  signal.addEventListener('abort', () => client.destroy());
  const { mode } = await client
    .connect()
    // Redis 6.0 refuses a HELLO that does not name a version of the protocol.
    .then(() => client.hello(RESP_VERSION))
    .catch((error) => Promise.reject(blame('HELLO', error)));
  if (mode === 'sentinel') throw new SentinelError();
  if (mode === 'cluster') {
    client.destroy();
    return openCluster(options);
  }
  if (databaseOf(url) !== 0)
    await client.select(databaseOf(url)).catch((error) => Promise.reject(blame('SELECT', error)));
  return {
    isCluster: false,
    nodes: [],
    send: (_key, command, asBytes) => client.sendCommand(command, asBytes ? AS_BYTES : undefined),
    ping: () => client.ping().catch(ignoreRefusal),
  };
}

async function openCluster({ url, knownNodes, signal, onError }: OpenOptions): Promise<RedisClient> {
  signal.throwIfAborted();
  const cluster = createCluster({
    RESP: RESP_VERSION,
    rootNodes: [addressOf(url), ...knownNodes].map((socket) => ({ socket })),
    defaults: { ...clientOptions(url), database: databaseOf(url) },
    // Connects to each node on first use, so that one dead node does not keep the others from serving.
    minimizeConnections: true,
  });
  // The library's own error for a failed start does not say why each node failed.
  let lastError: unknown;
  cluster.on('error', (error) => (lastError = error)).on('node-error', (error) => onError(blameInCluster(error)));
  signal.addEventListener('abort', () => cluster.destroy());
  await cluster.connect().catch((error) => Promise.reject(blameInCluster(lastError ?? error)));
  const shards = await cluster.clusterSlots();
  const nodes = new Map(shards.flatMap(({ master, replicas }) => [master, ...replicas]).map((node) => [node.id, node]));
  return {
    isCluster: true,
    nodes: [...nodes.values()].map(({ host, port }) => ({ host, port })),
    send: (key, command, asBytes) => cluster.sendCommand(key, false, command, asBytes ? AS_BYTES : undefined),
    ping: () =>
      Promise.all(cluster.masters.map(async (node) => (await cluster.nodeClient(node)).ping().catch(ignoreRefusal))),
  };
}

/** Turns the server's refusal into a `HandshakeError` that names the command, and leaves any other error as it is. */
function blame(command: HandshakeError['command'], error: unknown): unknown {
  return error instanceof ErrorReply ? new HandshakeError(command, error) : error;
}

/** The library sends all three commands to a cluster's node in one step, so only the reply tells which one failed. */
function blameInCluster(error: unknown): unknown {
  if (!(error instanceof ErrorReply)) return error;
  if (/^(WRONGPASS|NOAUTH|NOPROTO|DENIED|ERR max number)|\bhello\b/i.test(error.message)) return blame('HELLO', error);
  return blame(/\b(select|DB index)\b/i.test(error.message) ? 'SELECT' : 'CLUSTER SLOTS', error);
}

function clientOptions(url: URL) {
  const { host, port } = addressOf(url);
  const socket = { host, port, connectTimeout: CONNECT_TIMEOUT_MS, reconnectStrategy: false as const };
  return {
    RESP: RESP_VERSION,
    username: decodeURIComponent(url.username) || undefined,
    password: decodeURIComponent(url.password) || undefined,
    // Node sends no SNI unless it is given the name. A cluster's nodes get the URL's name too, because they often
    // announce IP addresses, which their certificates lack.
    socket:
      url.protocol === 'rediss:'
        ? { ...socket, tls: true as const, servername: isIP(host) ? undefined : host }
        : socket,
    disableOfflineQueue: true,
    disableClientInfo: true,
    commandsQueueMaxLength: MAX_PENDING_COMMANDS,
    maintNotifications: 'disabled' as const,
  };
}

function addressOf({ hostname, port }: URL): NodeAddress {
  return { host: hostname.replace(/^\[(.*)\]$/, '$1'), port: Number(port || 6379) };
}

function databaseOf({ pathname }: URL): number {
  return Number(pathname.slice(1));
}

/** Whether the server answered with an error, as opposed to not answering. */
export function isRefusal(error: unknown): boolean {
  return error instanceof ErrorReply;
}

function ignoreRefusal(error: unknown): void {
  if (!isRefusal(error)) throw error;
}
