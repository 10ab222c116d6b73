import type { ClientFields } from './client.js';

/** The service refuses a larger record. */
const MAX_RECORD_BYTES = 4 * 1024 * 1024;
const MAX_MEMORY_BYTES = 16 * 1024 * 1024;
/** What a waiting record takes beside its document and names. Its JSON is shorter than that. */
const RECORD_OVERHEAD_BYTES = 200;
/** A character can take this many in JSON. */
const MAX_ESCAPED_BYTES = 6;

/** One JSON line. All records about a document share the same `start`, which has its text. */
export interface QueuedRecord {
  readonly start: Buffer;
  /** They become JSON only when they are sent. Done in one loop, that takes a fraction of the time. */
  readonly fields: ClientFields & {
    readonly operationName: string | null;
    readonly duration_ms?: number | undefined;
    readonly errors?: number | undefined;
    readonly status?: number | undefined;
  };
}

/**
 * A first-in, first-out queue that is bounded by its memory. A document is counted once however many records share it,
 * so some 70,000 reports fit, and a busy server loses none while the service restarts.
 */
export class RecordQueue {
  /** About the size of all records as they would be sent. */
  wireBytes = 0;
  private memoryBytes = 0;
  private readonly records: QueuedRecord[] = [];
  private readonly usesByStart = new Map<Buffer, number>();

  /** A new buffer for each body would make V8 collect the server's whole heap more often. */
  private buffer: Buffer | undefined;

  get length(): number {
    return this.records.length;
  }

  /** Returns false if the record does not fit. */
  add(record: QueuedRecord): boolean {
    const { start } = record;
    const own = ownBytesOf(record);
    const uses = this.usesByStart.get(start) ?? 0;
    const memory = (uses > 0 ? 0 : start.length) + own;
    if (start.length + MAX_ESCAPED_BYTES * own > MAX_RECORD_BYTES || this.memoryBytes + memory > MAX_MEMORY_BYTES)
      return false;
    this.records.push(record);
    this.usesByStart.set(start, uses + 1);
    this.memoryBytes += memory;
    this.wireBytes += start.length + own;
    return true;
  }

  /**
   * The oldest records that fit in `maxBytes`, and at least one, after `firstLine`. They stay in the queue.
   * The body is valid until the next call.
   */
  peek(maxBytes: number, firstLine: string): { body: Buffer; count: number } {
    // Only the pages that are written take memory.
    this.buffer ??= Buffer.allocUnsafeSlow(Math.max(maxBytes, 2 * MAX_RECORD_BYTES));
    const { buffer } = this;
    let size = buffer.write(firstLine);
    let count = 0;
    for (const { start, fields } of this.records) {
      const end = `,${JSON.stringify(fields).slice(1)}\n`;
      if (count > 0 && size + start.length + Buffer.byteLength(end) > maxBytes) break;
      buffer.set(start, size);
      size += start.length;
      size += buffer.write(end, size);
      count++;
    }
    return { body: buffer.subarray(0, size), count };
  }

  remove(count: number): void {
    for (const record of this.records.splice(0, count)) {
      const { start } = record;
      const uses = (this.usesByStart.get(start) ?? 1) - 1;
      if (uses > 0) this.usesByStart.set(start, uses);
      else this.usesByStart.delete(start);
      this.memoryBytes -= (uses > 0 ? 0 : start.length) + ownBytesOf(record);
      this.wireBytes -= start.length + ownBytesOf(record);
    }
  }
}

function ownBytesOf({ fields: { operationName, client_name = '', client_version = '' } }: QueuedRecord): number {
  return RECORD_OVERHEAD_BYTES + (operationName?.length ?? 0) + client_name.length + client_version.length;
}
