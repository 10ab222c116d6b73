import { encodingOf } from '../core/request/inflate.js';
import type { BatchInput } from './batch.js';

/** Envoy's and nginx's batches are smaller than this. Those two never send a batch again. */
const SMALL_BATCH_BYTES = 240 * 1024;
/** A compressed batch's size is not known until it is read. Logs often shrink to a twentieth. */
const ASSUMED_COMPRESSION = 30;
const POOL_BYTES = 8 * 1024 * 1024;
/** What a waiting batch holds beside its body: its connection, headers and objects. */
const BATCH_OVERHEAD_BYTES = 16 * 1024;

/** The memory of one batch. */
export interface Reservation {
  /** Returns whether there is room for the next chunk. If there is not, all of the batch's memory is freed. */
  grow(chunk: Uint8Array): boolean;
  free(): void;
}

/**
 * The batches that are arriving or waiting to be read. Their memory is bounded by the bytes that have really arrived.
 * Small and large batches are kept apart, so that a shipper's megabytes neither push out nor hold up a gateway's records.
 */
export class Backlog {
  private readonly small = { bytes: 0 };
  private readonly large = { bytes: 0 };
  /** These resolve when the last batch in the line, and the last large one, have been read. */
  private endOfLine: Promise<unknown> = Promise.resolve();
  private endOfLarge: Promise<unknown> = Promise.resolve();

  /**
   * Calls `read` for one batch at a time. A large batch joins the line only when the previous large one has been read,
   * so a small one never waits for more than one of them.
   */
  enqueue<Result>({ bytes, contentEncoding }: BatchInput, read: () => Promise<Result>): Promise<Result> {
    if (!isLarge(bytes.length, encodingOf(bytes, contentEncoding))) return this.joinLine(read);
    const result = this.endOfLarge.then(() => this.joinLine(read));
    this.endOfLarge = result.catch(() => {});
    return result;
  }

  /** Resolves when the batches that wait now have been read. */
  async drained(): Promise<void> {
    await Promise.all([this.endOfLine, this.endOfLarge]);
  }

  reserve(contentEncoding?: string): Reservation {
    let pool = this.small;
    let held = 0;
    let encoding: string | undefined;
    const free = (): void => {
      pool.bytes -= held;
      held = 0;
    };
    const grow = (chunk: Uint8Array): boolean => {
      if (held === 0) encoding = encodingOf(chunk, contentEncoding);
      const size = (held || BATCH_OVERHEAD_BYTES) + chunk.length;
      free();
      pool = isLarge(size - BATCH_OVERHEAD_BYTES, encoding) ? this.large : this.small;
      // Only the other batches count, so that one batch of any allowed size fits.
      if (pool.bytes >= POOL_BYTES) return false;
      pool.bytes += size;
      held = size;
      return true;
    };
    return { grow, free };
  }

  private joinLine<Result>(read: () => Promise<Result>): Promise<Result> {
    const result = this.endOfLine.then(read);
    this.endOfLine = result.catch(() => {});
    return result;
  }
}

function isLarge(bytes: number, encoding: string | undefined): boolean {
  return bytes * (encoding ? ASSUMED_COMPRESSION : 1) > SMALL_BATCH_BYTES;
}
