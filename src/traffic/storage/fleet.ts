// The history that all replicas share through Redis. It is one hash, so Redis can evict or lose only all of it at once:
//
//   piece:RUN:TIME   one replica's summary of one period, which that replica overwrites every few seconds
//   written:ID       when a replica last wrote, by which it notices that Redis has lost data
//   history          the pieces that have ended, folded into one history
//   version          changes with `history`, so that readers need not fetch that each time
//
// Redis only stores. Whichever replica holds a short lock folds the pieces, and each reader merges what is not yet folded.

import { randomUUID } from 'node:crypto';
import { type Reading, totalOf } from '../answers/view.js';
import { keysOf } from '../causes.js';
import { SILENT_MS } from '../summary/coverage.js';
import { EMPTY_HISTORY, type History, mergeHistories, trimTable } from '../summary/history.js';
import { EMPTY_SUMMARY } from '../summary/summary.js';
import { DAY_MS, sum } from '../summary/tally.js';
import { type Traffic, withPiece } from '../traffic.js';
import {
  type HistoryHead,
  howToAdd,
  isHistoryHead,
  isPieceHead,
  type Merged,
  type MergeOrder,
  type PieceHead,
  readValue,
  sharedRetention,
  type Value,
  writeValue,
} from './fleet-values.js';
import {
  type FleetRedis,
  FleetWriter,
  fieldOf,
  KEY,
  MAX_SKEW_MS,
  PIECE_PREFIX,
  RECEIPT_PREFIX,
} from './fleet-writer.js';
import { DamagedDataError } from './format.js';
import { readHash1 } from './format-1.js';
import { unpack } from './packing.js';

const LOCK_KEY = `${KEY}:lock`;
/** Release 0.3's hash is read as one more summary until it expires, and is never written. */
const KEY_1 = 'graphql-signature:operations:1';
export const FOLD_INTERVAL_MS = 30_000;
/** A replica that has been silent for this long is taken for dead, and its last piece is folded. */
const DEAD_MS = 15 * 60_000;

interface Folded {
  readonly version: string | null;
  readonly value: Value<HistoryHead> | undefined;
  readonly history: History;
  readonly isDamaged: boolean;
}

export class Fleet {
  readonly writer: FleetWriter;
  private folded: Folded | undefined;

  /** `merge` is `mergeValues`, on another thread. */
  constructor(
    private readonly redis: FleetRedis,
    private readonly traffic: Traffic,
    private readonly merge: (order: MergeOrder) => Promise<Merged>,
  ) {
    this.writer = new FleetWriter(redis, traffic);
  }

  /** If Redis cannot be read, this replica's own history stands in, and is marked incomplete. */
  async read(): Promise<Reading> {
    // The own history is taken first, so that the shared one has all of it unless Redis has lost some.
    const own = await this.traffic.read();
    const isWritten = await this.writer.write();
    const fetched = await this.fetch().catch(() => undefined);
    if (!fetched) return { ...own, incomplete: ['RedisUnavailable'] };
    const { pieces, folded, legacy } = fetched;
    const { now } = own;
    const heads = [...pieces.values()].flatMap((piece) => piece?.head ?? []);
    const retention = sharedRetention([this.traffic.retention, ...heads], folded.value?.head, now);

    let history = await mergeHistories(folded.history, legacy ?? EMPTY_HISTORY);
    let isDamaged = folded.isDamaged || !legacy || heads.length < pieces.size;
    const { running } = this.writer;
    for (const combine of [sum, Math.max]) {
      const others: Value<PieceHead>[] = [];
      for (const [field, piece] of pieces) {
        if (!piece || howToAdd(folded.history, piece.head) !== combine) continue;
        if (running && field === fieldOf(running.span) && !piece.head.isFinal)
          history = await withPiece(history, running, combine);
        else others.push(piece);
      }
      if (others.length === 0) continue;
      const { packed, hasDamage } = await this.merge({ pieces: others, retention, now });
      history = await mergeHistories(history, await unpack(packed), combine);
      isDamaged ||= hasDamage;
    }
    const table = await trimTable(history.table, retention, now);
    // What this replica knows itself always counts, whatever Redis has lost or dropped.
    const known = { ...own.history, table: { ...EMPTY_SUMMARY, operations: own.history.table.operations } };
    const whole = await mergeHistories({ ...history, table }, known, Math.max);

    const lastSpans = new Map(table.coverage.spans.map((span) => [span.run, span])).values();
    const isLive = ({ writtenAt }: PieceHead): boolean => now - this.writer.skewMs - writtenAt < SILENT_MS;
    const faults = {
      RedisWriteFailed: !isWritten,
      RedisDataDamaged: isDamaged,
      ReplicaSilent: [...lastSpans].some(
        ({ run, end, until }) => run && !end && now - until > SILENT_MS && now - until < DEAD_MS,
      ),
      ClockSkew: heads.some((head) => isLive(head) && Math.abs(head.skewMs - this.writer.skewMs) > MAX_SKEW_MS),
    };
    const incomplete = keysOf(faults).filter((cause) => faults[cause]);
    const total = Math.max(totalOf(table), totalOf({ ...whole.table, counts: EMPTY_SUMMARY.counts }));
    return { history: whole, scope: 'all', now: this.traffic.clock.now(), incomplete, total };
  }

  /** Folds the pieces that have ended, unless another replica has done so lately. Rejects if Redis fails. */
  async fold(): Promise<void> {
    const { redis, traffic, writer } = this;
    const token = randomUUID();
    if (!(await redis.write(LOCK_KEY, ['SET', LOCK_KEY, token, 'NX', 'PX', String(FOLD_INTERVAL_MS)]))) return;
    const pieces = await this.fetchPieces();
    const folded = await this.fetchFolded();
    const redisNow = traffic.clock.now() - writer.skewMs;
    // A clock that is far ahead must not expire everything.
    const now = Math.min(traffic.clock.now(), redisNow + DAY_MS);
    const due: Value<PieceHead>[] = [];
    // A piece is deleted only at the next fold, so a history that is lost or overwritten can be made again.
    const obsolete: string[] = [];
    for (const [field, piece] of pieces) {
      if (!piece || !howToAdd(folded.history, piece.head)) obsolete.push(field);
      else if (piece.head.isFinal || redisNow - piece.head.writtenAt > DEAD_MS) due.push(piece);
    }
    const heads = [...pieces.values()].flatMap((piece) => piece?.head ?? []);
    const hasLoss = folded.isDamaged || heads.length < pieces.size;
    if (due.length > 0 || hasLoss) {
      const retention = sharedRetention([traffic.retention, ...heads], folded.value?.head, now);
      const base = folded.isDamaged ? undefined : folded.value?.packed;
      const heldSince = heads.reduce((oldest, { span }) => Math.min(oldest, span.until), now);
      const legacy = await this.fetchLegacy();
      const { packed, hasDamage } = await this.merge({
        base,
        pieces: due,
        fold: { hasLoss, heldSince, knownElsewhere: legacy && new Set(legacy.table.operations.keys()) },
        retention,
        now,
      });
      const value = await writeValue({ head: retention, packed });
      // If this took so long that another replica has folded meanwhile, its result stands.
      if ((await redis.send(KEY, ['HGET', KEY, 'version'])) !== folded.version) return;
      await redis.write(KEY, ['HSET', KEY, 'history', value, 'version', token]);
      // The history keeps no trace of a piece that is damaged or has expired, so it would be folded for ever.
      for (const [field, piece] of pieces)
        if (piece && due.includes(piece) && (hasDamage || piece.head.span.from < now - retention.keepMs))
          obsolete.push(field);
    }
    for (const [field, time] of await this.scan(KEY, RECEIPT_PREFIX, 100))
      if (now - Number(String(time)) > DAY_MS) obsolete.push(field);
    if (obsolete.length > 0) await redis.write(KEY, ['HDEL', KEY, ...obsolete]);
  }

  /** The pieces are read before the history. The other way round, a fold in between could hide some. */
  private async fetch(): Promise<{ pieces: Pieces; folded: Folded; legacy: History | undefined }> {
    const pieces = await this.fetchPieces();
    const folded = await this.fetchFolded();
    return { pieces, folded, legacy: await this.fetchLegacy() };
  }

  /** Release 0.3's table. Gives undefined if its hash is damaged. */
  private async fetchLegacy(): Promise<History | undefined> {
    const fields = await this.scan(KEY_1, '', 200);
    return fields.size === 0 ? EMPTY_HISTORY : unlessDamaged(readHash1(fields));
  }

  private async fetchPieces(): Promise<Pieces> {
    const values = await this.scan(KEY, PIECE_PREFIX, 10);
    return new Map([...values].map(([field, bytes]) => [field, readValue(bytes, isPieceHead)]));
  }

  private async fetchFolded(): Promise<Folded> {
    const version = await this.redis.send<string | null>(KEY, ['HGET', KEY, 'version']);
    if (this.folded?.version === version) return this.folded;
    const bytes = await this.redis.send<Buffer | null>(KEY, ['HGET', KEY, 'history'], { asBytes: true });
    const value = bytes === null ? undefined : readValue(bytes, isHistoryHead);
    const history = value && (await unlessDamaged(unpack(value.packed)));
    this.folded = { version, value, history: history ?? EMPTY_HISTORY, isDamaged: bytes !== null && !history };
    return this.folded;
  }

  /** Reads a hash a page at a time, so that neither Redis nor the event loop is held up. */
  private async scan(key: string, prefix: string, pageSize: number): Promise<Map<string, Buffer>> {
    const fields = new Map<string, Buffer>();
    let cursor = '0';
    do {
      const [next, page] = await this.redis.send<[Buffer, Buffer[]]>(
        key,
        ['HSCAN', key, cursor, 'MATCH', `${prefix}*`, 'COUNT', String(pageSize)],
        { asBytes: true },
      );
      for (let index = 0; index < page.length; index += 2) fields.set(String(page[index]), page[index + 1]);
      cursor = String(next);
    } while (cursor !== '0');
    return fields;
  }
}

/** By field. Undefined stands for one that is damaged. */
type Pieces = Map<string, Value<PieceHead> | undefined>;

function unlessDamaged(reading: Promise<History>): Promise<History | undefined> {
  return reading.catch((error) => (error instanceof DamagedDataError ? undefined : Promise.reject(error)));
}
