import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { type Command, isRefusal, type NodeAddress, openRedis, type RedisClient } from './client.js';
import { causeOf, RedisLog } from './log.js';

const PING_INTERVAL_MS = 1000;
/** A connection that takes longer to open, or to answer a ping, is replaced. */
const TIMEOUT_MS = 3000;
const RECONNECT_DELAY_MS = 250;
const FIRST_CONNECTION_MS = 300;
/** If the URL leads to a replica for good, reads still work between the attempts to find a primary. */
const MIN_CONNECTION_AGE_MS = 2000;
/** Why a connection is closed when it has not failed. */
const DEMOTED = Symbol('demoted');

/**
 * Keeps a working connection to Redis, and logs what goes wrong with it. A command fails at once while there is none.
 *
 * It opens a new client after each failure instead of letting the library reconnect. The library would stay with a
 * demoted primary, and its socket timeout never fires on a dead connection that is being written to.
 */
export class Redis extends EventEmitter<{ connect: [] }> {
  /** Whether every primary answered the latest ping. */
  isUp = false;
  readonly writeCounts = { ok: 0, error: 0 };
  private readonly url: URL;
  private readonly log: RedisLog;
  private client: RedisClient | undefined;
  private connection = new AbortController();
  private connectedAt = 0;
  private knownNodes: NodeAddress[] = [];
  private isClosed = false;

  /** Connects in the background. It emits `connect` for each new connection that works. */
  constructor(url: string, log: Logger) {
    super();
    this.url = new URL(url);
    this.log = new RedisLog(log);
    if (this.url.search) this.log.ignoredParameters(this.url.protocol === 'rediss:');
    void this.stayConnected();
  }

  /** Waits a moment for the first connection, so that a new replica's first requests can already use Redis. */
  async waitForFirstConnection(): Promise<void> {
    await Promise.race([once(this, 'connect'), sleep(FIRST_CONNECTION_MS)]);
  }

  get isReady(): boolean {
    return this.client !== undefined;
  }

  /** Null stands for a missing key, and undefined for one that could not be read. */
  async getMany(keys: string[]): Promise<(string | null | undefined)[]> {
    // One command of a cluster can name only keys of one hash slot.
    const groups = this.client?.isCluster ? keys.map((key) => [key]) : [keys];
    const replies = groups.map((group) =>
      this.send<(string | null)[]>(group[0], ['MGET', ...group]).catch(() => group.map(() => undefined)),
    );
    return (await Promise.all(replies)).flat();
  }

  /** Like `send`, and counts whether it succeeded. */
  async write<Reply>(key: string, command: Command): Promise<Reply> {
    try {
      const reply = await this.send<Reply>(key, command);
      this.writeCounts.ok++;
      return reply;
    } catch (error) {
      this.writeCounts.error++;
      throw error;
    }
  }

  /** `key` picks the node of a cluster. With `asBytes`, the reply has buffers in place of strings. */
  async send<Reply>(key: string, command: Command, { asBytes = false } = {}): Promise<Reply> {
    const { client, connection } = this;
    if (!client) throw new Error('Redis is unavailable.');
    try {
      return (await client.send(key, command, asBytes)) as Reply;
    } catch (error) {
      if (isRefusal(error)) this.log.refused(String(command[0]), causeOf(error));
      const isDemoted = causeOf(error) === 'READONLY';
      if (isDemoted && performance.now() - this.connectedAt > MIN_CONNECTION_AGE_MS) connection.abort(DEMOTED);
      throw error;
    }
  }

  close(): void {
    this.isClosed = true;
    this.connection.abort();
  }

  private async stayConnected(): Promise<void> {
    while (!this.isClosed) {
      const connection = new AbortController();
      this.connection = connection;
      const aborted = once(connection.signal, 'abort');
      this.connectAndPing(connection).catch((error) => connection.abort(error));
      await aborted;
      // A cluster may have been replaced by a single server, so a failure to open forgets its nodes.
      if (!this.client && isRefusal(connection.signal.reason)) this.knownNodes = [];
      this.client = undefined;
      if (this.isClosed || connection.signal.reason === DEMOTED) continue;
      this.isUp = false;
      this.log.unavailable(connection.signal.reason);
      await sleep(RECONNECT_DELAY_MS, undefined, { ref: false });
    }
  }

  /** Runs until the connection fails or is aborted. */
  private async connectAndPing(connection: AbortController): Promise<void> {
    const { signal } = connection;
    const inTime = async <Result>(work: Promise<Result>): Promise<Result> => {
      const timer = setTimeout(() => connection.abort({ code: 'ETIMEDOUT' }), TIMEOUT_MS);
      const result = await work.finally(() => clearTimeout(timer));
      signal.throwIfAborted();
      return result;
    };
    const onError = (error: unknown): void => connection.abort(error);
    const client = await inTime(openRedis({ url: this.url, knownNodes: this.knownNodes, signal, onError }));
    this.client = client;
    this.connectedAt = performance.now();
    this.knownNodes = client.nodes;
    await inTime(client.ping());
    this.isUp = true;
    this.log.connected(client.isCluster);
    this.emit('connect');
    for (;;) {
      await sleep(PING_INTERVAL_MS, undefined, { signal, ref: false });
      await inTime(client.ping());
    }
  }
}
