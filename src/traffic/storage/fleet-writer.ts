import { randomUUID } from 'node:crypto';
import type { Redis } from '../../redis/connection.js';
import { countKey } from '../summary/counts.js';
import { type Gap, joinGaps, mergeCoverage, type Span } from '../summary/coverage.js';
import { KEPT_PERIODS } from '../summary/history.js';
import { EMPTY_SUMMARY, mapOperations, type Summary } from '../summary/summary.js';
import { DAY_MS } from '../summary/tally.js';
import type { Piece, Traffic } from '../traffic.js';
import { type PieceHead, writeValue } from './fleet-values.js';
import { pack } from './packing.js';

/** The number is the format's version. fleet.ts describes the hash. */
export const KEY = 'graphql-signature:traffic:2';
export const PIECE_PREFIX = 'piece:';
export const RECEIPT_PREFIX = 'written:';
export const MAX_SKEW_MS = 5 * 60_000;

/** An ended period is written this often, so that it survives a failover that loses the latest writes. */
const FINAL_WRITES = 3;
/** While Redis is away, ended periods wait in this much memory. Those that do not fit become a gap. */
const MAX_WAITING_BYTES = 32 * 1024 * 1024;
const MIN_EXPIRY_MS = 30 * DAY_MS;

export function fieldOf({ run, from }: Span): string {
  return `${PIECE_PREFIX}${run}:${from}`;
}

export type FleetRedis = Pick<Redis, 'send' | 'write' | 'isReady'>;

/** Sends this replica's periods to Redis. Each write replaces the one before, so one that is repeated changes nothing. */
export class FleetWriter {
  /** How far this replica's clock is ahead of Redis's. */
  skewMs = 0;
  /** The running period as it was last written, which spares this replica from unpacking its own piece. */
  running: Piece | undefined;
  /** Is called whenever a write begins. */
  onWrite: (() => void) | undefined;
  private readonly receiptField = RECEIPT_PREFIX + randomUUID();
  private readonly startedAt: number;
  /** The time of the last write that Redis confirmed, or 0. */
  private receipt = 0;
  private losses: Gap[] = [];
  private waiting: { span: Span; packed: Uint8Array; writesLeft: number }[] = [];
  private writing: Promise<unknown> = Promise.resolve();
  private next: Promise<boolean> | undefined;

  constructor(
    private readonly redis: FleetRedis,
    private readonly traffic: Traffic,
  ) {
    this.startedAt = traffic.clock.now();
    traffic.onPeriodEnd = (piece) => this.enqueue(piece);
  }

  /** Resolves to whether Redis now has all that was recorded before this call. Callers that wait together share a write. */
  write(): Promise<boolean> {
    this.next ??= this.writing.then(() => {
      this.next = undefined;
      this.onWrite?.();
      return this.send().then(
        () => true,
        () => false,
      );
    });
    this.writing = this.next;
    return this.next;
  }

  /** Call this after the traffic has stopped. */
  async close(): Promise<void> {
    if (await this.write()) await this.redis.write(KEY, ['HDEL', KEY, this.receiptField]).catch(() => {});
  }

  private async enqueue(piece: Piece): Promise<void> {
    this.waiting.push({
      span: piece.span,
      packed: await packPiece(await this.withCorrections(piece)),
      writesLeft: FINAL_WRITES,
    });
    const bytes = (): number => this.waiting.reduce((sum, { packed }) => sum + packed.length, 0);
    while (this.waiting.length > KEPT_PERIODS || (this.waiting.length > 1 && bytes() > MAX_WAITING_BYTES))
      this.waiting.shift();
  }

  private async send(): Promise<void> {
    const { redis, traffic } = this;
    if (!redis.isReady) throw new Error('Redis is unavailable.');
    const [seconds, microseconds] = await redis.send<string[]>(KEY, ['TIME']);
    const writtenAt = Number(seconds) * 1000 + Math.floor(Number(microseconds) / 1000);
    const now = traffic.clock.now();
    this.skewMs = now - writtenAt;
    const hasLoss = await this.noticeLoss(now);
    const current = await traffic.current();
    const ended = [...this.waiting];
    const put = async (span: Span, isFinal: boolean, packed: Uint8Array): Promise<unknown> => {
      const head: PieceHead = { ...traffic.retention, span, isFinal, writtenAt, skewMs: this.skewMs };
      return redis.write(KEY, ['HSET', KEY, fieldOf(span), await writeValue({ head, packed })]);
    };
    // A replica that is stopping has no period left to carry the news of a loss, so that goes in a piece of its own.
    const last = current ?? (hasLoss ? emptyPiece(now) : undefined);
    this.running = last && (await this.withCorrections(last));
    if (this.running) await put(this.running.span, !current, await packPiece(this.running));
    for (const one of ended) {
      await put(one.span, true, one.packed);
      one.writesLeft--;
    }
    this.waiting = this.waiting.filter(({ writesLeft }) => writesLeft > 0);
    const receipt = Math.max(now, this.receipt + 1);
    await redis.write(KEY, ['HSET', KEY, this.receiptField, String(receipt)]);
    this.receipt = receipt;
    await redis.write(KEY, ['PEXPIRE', KEY, String(Math.max(traffic.retention.keepMs, MIN_EXPIRY_MS))]);
  }

  /**
   * If Redis lacks our last write, it has been emptied or set back. Other replicas' data from that time may be gone without
   * a trace, so all of it is a gap.
   */
  private async noticeLoss(now: number): Promise<boolean> {
    const stored = Number(await this.redis.send<string | null>(KEY, ['HGET', KEY, this.receiptField]));
    if (stored >= this.receipt) return false;
    const loss: Gap = { from: Math.min(stored || this.startedAt, now), until: now, cause: 'DataLost' };
    this.losses = joinGaps([...this.losses, loss]).slice(-KEPT_PERIODS);
    return true;
  }

  /** Adds the gaps that this replica has noticed, and corrects the times of a clock that is far behind. */
  private async withCorrections({ span, summary }: Piece): Promise<Piece> {
    const coverage = mergeCoverage(summary.coverage, { spans: [], gaps: this.losses });
    const dated = this.skewMs < -MAX_SKEW_MS ? await postdated(summary, -this.skewMs) : summary;
    return { span, summary: { ...dated, coverage } };
  }
}

function packPiece({ summary }: Piece): Promise<Uint8Array> {
  return pack({ table: summary, periods: [] });
}

function emptyPiece(now: number): Piece {
  const span: Span = { run: randomUUID(), startedAt: now, from: now, until: now, end: 'Stopped' };
  return { span, summary: { ...EMPTY_SUMMARY, coverage: { spans: [span], gaps: [] } } };
}

/** With a clock that is far behind, today's uses would lie before every window, and so would not count. */
async function postdated(summary: Summary, ms: number): Promise<Summary> {
  const later = <Seen extends { lastSeen: number }>(seen: Seen): Seen => ({ ...seen, lastSeen: seen.lastSeen + ms });
  return {
    ...(await mapOperations(summary, (operation) => ({ ...later(operation), clients: operation.clients.map(later) }))),
    counts: new Map([...summary.counts.values()].map(later).map((count) => [countKey(count), count])),
    ids: new Map(
      [...summary.ids].map(([key, id]) => [key, { ...later(id), signedAt: id.signedAt && id.signedAt + ms }]),
    ),
  };
}
