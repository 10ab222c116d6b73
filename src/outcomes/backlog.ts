/** Envoy's and nginx's batches are smaller than this. Those two never send a batch again. */
const SMALL_BATCH_BYTES = 256 * 1024;
const POOL_BYTES = 8 * 1024 * 1024;
/** What a waiting batch holds beside its body: its connection, headers and objects. */
const BATCH_OVERHEAD_BYTES = 16 * 1024;

/** The memory of one batch. */
export interface Reservation {
  /** Returns whether there is room for so many more bytes. If there is not, all of the batch's memory is freed. */
  grow(bytes: number): boolean;
  free(): void;
}

/**
 * Bounds the memory of the batches that are arriving or waiting to be read, by the bytes that have really arrived.
 * Small and large batches have separate pools, so that a shipper's megabytes do not push out a gateway's records.
 */
export class Backlog {
  private readonly small = { bytes: 0 };
  private readonly large = { bytes: 0 };

  reserve(): Reservation {
    let pool = this.small;
    let held = 0;
    const free = (): void => {
      pool.bytes -= held;
      held = 0;
    };
    const grow = (bytes: number): boolean => {
      const size = (held || BATCH_OVERHEAD_BYTES) + bytes;
      free();
      pool = size > SMALL_BATCH_BYTES ? this.large : this.small;
      // Only the other batches count, so that one batch of any allowed size fits.
      if (pool.bytes >= POOL_BYTES) return false;
      pool.bytes += size;
      held = size;
      return true;
    };
    return { grow, free };
  }
}
