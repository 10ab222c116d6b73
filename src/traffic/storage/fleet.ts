import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Ajv } from 'ajv';
import { LRUCache } from 'lru-cache';
import type { Client } from '../../core/request/client.js';
import type { Unsigned } from '../../core/request/problem.js';
import type { Observer } from '../../core/scheduler/extensions.js';
import type { RedactedResult } from '../../core/signing/result.js';
import type { AlgorithmName } from '../../normalizer/index.js';
import { keysToRead, readEntry } from '../../persisted/redis-entry.js';
import type { Redis } from '../../redis/connection.js';
import { UPDATE_SCRIPT, type Update, type UpdateLimits } from '../shared-table-script.js';
import { keyOf, type PendingId, STORED_UNLISTED, type StoredUnlisted } from '../summary/counts.js';
import { Operation, STORED_OPERATION, type StoredOperation } from '../summary/operation.js';
import { maxBytesFor, OperationTable, type TableView } from '../summary/summary.js';
import type { RequestOutcome } from '../summary/tally.js';
import type { OutcomeObserver } from '../traffic.js';

/** The number is the format's version. Every later release must be able to read a table of this version. */
const KEY = 'graphql-signature:operations:1';
const FLUSH_INTERVAL_MS = 5000;
/** A replica that has not written for this long has requests that the table lacks. */
const SILENT_MS = 20_000;
const DEAD_MS = 15 * 60_000;
/** One script call blocks Redis for a few milliseconds. */
const OPERATIONS_PER_UPDATE = 200;
const MAX_PENDING_IDS = 5000;
/** So that a flood of unknown ids does not become a flood of writes. */
const PENDING_IDS_PER_FLUSH = 1000;
const SHUTDOWN_WAIT_MS = 2000;

const ajv = new Ajv();
const isStoredOperation = ajv.compile<StoredOperation>(STORED_OPERATION);
const isStoredUnlisted = ajv.compile<StoredUnlisted>(STORED_UNLISTED);

export interface SharedTableOptions {
  readonly redis: Redis;
  readonly maxEntries: number;
  readonly keepMs: number;
  /** Says under which key a pending id's result would be in Redis. */
  readonly persistedKey: () => { algorithm: AlgorithmName; schemaId: string | undefined };
}

/** The table of operations that all replicas add to. Its format is described in `shared-table-script.ts`. */
export class SharedTable implements Observer, OutcomeObserver {
  private readonly replica = randomUUID();
  private sequence = 0;
  /** What this replica has seen since it last prepared updates. */
  private buffer: OperationTable;
  /** Sent in order. One that fails stays here and is sent again, while `buffer` goes on collecting. */
  private readonly updates: Update[] = [];
  private flushing: Promise<void> | undefined;
  /** The signatures whose text Redis already has, so that it need not be sent every time. */
  private readonly sentTexts: LRUCache<string, true>;
  /** The pending ids that this replica has sent, and those among them whose text has arrived since. */
  private readonly sentIds = new LRUCache<string, PendingId>({ max: MAX_PENDING_IDS });
  private readonly resolvedIds = new Set<string>();
  private readonly timer = setInterval(() => this.flush(), FLUSH_INTERVAL_MS).unref();

  constructor(private readonly options: SharedTableOptions) {
    this.buffer = this.newBuffer();
    this.sentTexts = new LRUCache({ max: Math.max(1, options.maxEntries) });
    // The first update tells readers that this replica exists.
    options.redis.on('connect', () => this.flush());
    void this.flush();
  }

  record(result: RedactedResult, client: Client | undefined): void {
    this.buffer.record(result, { time: Date.now(), client });
  }

  /** Durations and failures stay with this replica. Only the client is shared. */
  recordOutcome(entry: Operation, _outcome: RequestOutcome, client: Client | undefined): void {
    if (!client) return;
    const { entries } = this.buffer;
    if (!entries.get(entry.signature))
      entries.insert(Operation.fromStored({ ...entry.toStored(), count: 0, unexamined: 0, clients: [] }));
    entries.get(entry.signature)?.addClient(client, 'reported', Date.now());
  }

  recordUnsigned(unsigned: Unsigned): void {
    this.buffer.recordUnsigned(unsigned, Date.now());
  }

  resolveId(id: string, result: RedactedResult): void {
    this.buffer.resolveId(id, result);
    const sent = this.sentIds.size > 0 ? this.sentIds.peek(keyOf(id)) : undefined;
    if (sent && result.isOnlyOperation) this.markResolved(keyOf(id));
  }

  /** Rejects if Redis cannot be read. */
  async read(): Promise<TableView> {
    await this.flushAll();
    const { redis, keepMs } = this.options;
    const fields = await this.readFields();
    const now = Date.now();
    const incomplete = new Set<string>(this.updates.length > 0 ? ['RedisWriteFailed'] : []);
    // If the table was replaced during the scan, the later `since` is the one that holds for what was read.
    const since = Number(await redis.send(KEY, ['HGET', KEY, 'since'])) || now;
    const table = new OperationTable(
      { maxEntries: fields.size, maxBytes: Number.POSITIVE_INFINITY, maxPendingIds: Number.POSITIVE_INFINITY },
      since,
    );
    const stored: StoredUnlisted = { causes: {}, pendingIds: {} };
    for (const [field, value] of fields) {
      const name = field.slice(2);
      if (value instanceof Operation) table.entries.insert(value);
      else if (field.startsWith('u:')) Object.assign(stored.causes, { [name]: value });
      else if (field.startsWith('p:')) Object.assign(stored.pendingIds, { [name]: value });
      else if (!field.startsWith('r:')) incomplete.add('RedisDataDamaged');
      else if (Object(value).isUnfinished) incomplete.add('RedisWriteFailed');
      else if (!(now - Number(Object(value).lastSeen) < SILENT_MS)) incomplete.add('ReplicaSilent');
    }
    if (isStoredUnlisted(stored)) await this.addUnlisted(table, stored);
    else incomplete.add('RedisDataDamaged');
    table.expire(now - keepMs);
    return { ...table.view(), incomplete: [...incomplete] };
  }

  /** Sends what is left, and tells readers that this replica has gone with nothing lost. */
  async close(): Promise<void> {
    clearInterval(this.timer);
    await Promise.race([this.flushAll(true), sleep(SHUTDOWN_WAIT_MS, undefined, { ref: false })]);
  }

  private newBuffer(): OperationTable {
    return new OperationTable({ maxEntries: this.options.maxEntries, maxPendingIds: PENDING_IDS_PER_FLUSH });
  }

  private markResolved(key: string): void {
    this.sentIds.delete(key);
    this.resolvedIds.add(key);
  }

  /** Unlike `flush`, this also covers what came while an earlier flush was under way or waiting to be sent again. */
  private async flushAll(isLast = false): Promise<void> {
    if (this.flushing || this.updates.length > 0) await this.flush();
    await this.flush(isLast);
  }

  /** Never rejects. The connection logs and counts a failure. */
  private flush(isLast = false): Promise<void> {
    this.flushing ??= this.sendUpdates(isLast)
      .catch(() => {})
      .finally(() => (this.flushing = undefined));
    return this.flushing;
  }

  private async sendUpdates(isLast: boolean): Promise<void> {
    const { redis, maxEntries, keepMs } = this.options;
    if (!redis.isReady) return;
    if (this.updates.length === 0) this.prepareUpdates(isLast);
    const limits: UpdateLimits = {
      maxEntries,
      // The JSON of an entry also holds its keys and its clients.
      maxBytes: 2 * maxBytesFor(maxEntries),
      maxPendingIds: MAX_PENDING_IDS,
      keepMs,
      deadMs: DEAD_MS,
    };
    while (this.updates.length > 0) {
      const [update] = this.updates;
      // A text that Redis has is left out. If Redis turns out to lack it, it follows in an update that counts nothing.
      const operations = update.operations.map((one) =>
        this.sentTexts.has(one.signature) ? { ...one, text: '' } : one,
      );
      const command = [
        'EVAL',
        UPDATE_SCRIPT,
        '1',
        KEY,
        JSON.stringify({ ...update, operations }),
        JSON.stringify(limits),
      ];
      update.isRetry = true;
      const lackingText = new Set(await redis.write<string[]>(KEY, command));
      this.updates.shift();
      for (const { signature } of operations) this.sentTexts.set(signature, true);
      for (const signature of lackingText) this.sentTexts.delete(signature);
      const again = update.operations.filter(
        ({ signature }, index) =>
          lackingText.has(signature) && operations[index].text === '' && update.operations[index].text !== '',
      );
      if (again.length > 0)
        this.addUpdate({ operations: again.map((one) => ({ ...one, count: 0, unexamined: 0, clients: [] })) });
    }
  }

  private prepareUpdates(isLast: boolean): void {
    const { operations, unlisted } = this.buffer.toStored();
    this.buffer = this.newBuffer();
    // The last update must be the last, so no text may have to follow it.
    if (isLast) this.sentTexts.clear();
    for (let start = 0; start < operations.length; start += OPERATIONS_PER_UPDATE) {
      this.addUpdate({ operations: operations.slice(start, start + OPERATIONS_PER_UPDATE) });
    }
    this.addUpdate({ ...unlisted, resolvedIds: [...this.resolvedIds], isLast });
    this.resolvedIds.clear();
    for (const [key, pending] of Object.entries(unlisted.pendingIds)) this.sentIds.set(key, pending);
  }

  private addUpdate(content: Partial<Update>): void {
    const empty = { operations: [], causes: {}, pendingIds: {}, resolvedIds: [], isLast: false, isRetry: false };
    this.updates.push({ ...empty, ...content, replica: this.replica, sequence: ++this.sequence });
  }

  /** Reads the hash a page at a time, so that neither Redis nor the event loop is held up. */
  private async readFields(): Promise<Map<string, unknown>> {
    const fields = new Map<string, unknown>();
    let cursor = '0';
    do {
      const [next, page] = await this.options.redis.send<[string, string[]]>(KEY, [
        'HSCAN',
        KEY,
        cursor,
        'COUNT',
        '200',
      ]);
      for (let index = 0; index < page.length; index += 2) {
        if (page[index][1] === ':') fields.set(page[index], parseField(page[index], page[index + 1]));
      }
      cursor = next;
    } while (cursor !== '0');
    return fields;
  }

  /** A client may send an id to one replica and its text to another, so Redis is asked for each pending id's result. */
  private async addUnlisted(table: OperationTable, stored: StoredUnlisted): Promise<void> {
    table.unlisted.restore(stored);
    const lookups = Object.entries(stored.pendingIds).flatMap(([id, { name }]) =>
      keysToRead({ id, ...this.options.persistedKey(), operationName: name === '*' ? '' : name }).map((key) => ({
        id,
        key,
      })),
    );
    for (let start = 0; start < lookups.length; start += OPERATIONS_PER_UPDATE) {
      const page = lookups.slice(start, start + OPERATIONS_PER_UPDATE);
      const texts = await this.options.redis.getMany(page.map(({ key }) => key));
      for (const [index, { id, key }] of page.entries()) {
        const result = readEntry(key, texts[index] ?? '');
        if (!result || !table.entries.get(result.signature)) continue;
        table.resolveId(id, result);
        if (result.isOnlyOperation) this.markResolved(id);
      }
    }
  }
}

/** Gives undefined for a value that is damaged. */
function parseField(field: string, text: string): unknown {
  try {
    // Redis's JSON library writes an empty list as an empty object.
    const value: unknown = JSON.parse(text.replace(/(?<=[{,])"(names|variants|clients)":\{\}/g, '"$1":[]'));
    if (!field.startsWith('o:')) return value;
    return isStoredOperation(value) ? Operation.fromStored(value) : undefined;
  } catch {
    return undefined;
  }
}
