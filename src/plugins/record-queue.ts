/** The service refuses a larger record. */
const MAX_RECORD_BYTES = 4 * 1024 * 1024;
const MAX_MEMORY_BYTES = 16 * 1024 * 1024;
/** What a waiting record takes beside its own text. */
const RECORD_OVERHEAD_BYTES = 100;

/** One JSON line. All records about a document share the same `start`, which has its text. */
export interface QueuedRecord {
  readonly start: Buffer;
  readonly end: string;
}

/**
 * A first-in, first-out queue that is bounded by its memory. A document is counted once however many records share it,
 * so some 80,000 reports fit, and a busy server loses none while the service restarts.
 */
export class RecordQueue {
  /** The size of all records as they would be sent. */
  wireBytes = 0;
  private memoryBytes = 0;
  private readonly records: (QueuedRecord & { readonly bytes: number })[] = [];
  private readonly usesByStart = new Map<Buffer, number>();

  /** A new buffer for each body would make V8 collect the server's whole heap more often. */
  private buffer = Buffer.alloc(0);

  get length(): number {
    return this.records.length;
  }

  /** Returns false if the record does not fit. */
  add({ start, end }: QueuedRecord): boolean {
    const bytes = start.length + Buffer.byteLength(end);
    const uses = this.usesByStart.get(start) ?? 0;
    const memory = (uses > 0 ? 0 : start.length) + end.length + RECORD_OVERHEAD_BYTES;
    if (bytes > MAX_RECORD_BYTES || this.memoryBytes + memory > MAX_MEMORY_BYTES) return false;
    this.records.push({ start, end, bytes });
    this.usesByStart.set(start, uses + 1);
    this.memoryBytes += memory;
    this.wireBytes += bytes;
    return true;
  }

  /**
   * The oldest records that fit in `maxBytes`, and at least one, after `firstLine`. They stay in the queue.
   * The body is valid until the next call.
   */
  peek(maxBytes: number, firstLine: string): { body: Buffer; count: number } {
    let size = Buffer.byteLength(firstLine);
    let count = 0;
    for (const { bytes } of this.records) {
      if (count > 0 && size + bytes > maxBytes) break;
      size += bytes;
      count++;
    }
    if (size > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(Math.max(size, maxBytes));
    const body = this.buffer.subarray(0, size);
    let offset = body.write(firstLine);
    for (const { start, end } of this.records.slice(0, count)) {
      body.set(start, offset);
      offset += start.length;
      offset += body.write(end, offset);
    }
    return { body, count };
  }

  remove(count: number): void {
    for (const { start, end, bytes } of this.records.splice(0, count)) {
      const uses = (this.usesByStart.get(start) ?? 1) - 1;
      if (uses > 0) this.usesByStart.set(start, uses);
      else this.usesByStart.delete(start);
      this.memoryBytes -= (uses > 0 ? 0 : start.length) + end.length + RECORD_OVERHEAD_BYTES;
      this.wireBytes -= bytes;
    }
  }
}
