import { AsyncResource } from 'node:async_hooks';
import type { Delivery, Post } from './post-outcomes.js';
import { type QueuedRecord, RecordQueue } from './record-queue.js';

const INTERVAL_MS = 1000;
const MAX_BACKOFF_MS = 10_000;
const SHUTDOWN_MS = 5000;
const SHUTDOWN_RETRY_MS = 250;
/**
 * A body has a second's reports, so it is usually small. A busy server's are as large as proxies commonly allow, because
 * a POST costs as much processor time as several of the server's own requests.
 */
const BODY_BYTES = 1_000_000;
/** A service that fails every other body has one outage, not many. */
const QUIET_MS = 60_000;

/** Sends records to the service in the background, in order and one body at a time. */
export class Reporter {
  private readonly queue = new RecordQueue();
  /** The reports that were lost, and that the service has not been told of. */
  private dropped = 0;
  /** In a row. */
  private failures = 0;
  private timer: NodeJS.Timeout | undefined;
  private sending: Promise<Delivery> | undefined;
  private flushing: Promise<void> | undefined;
  private aborter = new AbortController();
  private lastTroubleAt = Number.NEGATIVE_INFINITY;
  private readonly loggedRejections = new Set<string>();
  /** Sending starts from some client's request, but must not become part of that request's trace. */
  private readonly scope = new AsyncResource('graphql-signature');

  constructor(
    private readonly post: Post,
    private readonly warn: (message: string) => void,
  ) {}

  add(record: QueuedRecord): void {
    if (this.queue.add(record)) {
      this.schedule();
    } else {
      this.noteTrouble('A report was dropped, because it is over 4 MiB or too many are waiting.');
      this.addDropped();
    }
  }

  /** Counts an operation that ran but cannot be reported, so that the service calls no field unused by mistake. */
  addDropped(): void {
    this.dropped++;
    this.schedule();
  }

  /** Sends all that is waiting, for five seconds at most. It does not wait for a service that cannot be reached. */
  flush(): Promise<void> {
    this.flushing ??= this.drain().finally(() => {
      this.flushing = undefined;
    });
    return this.flushing;
  }

  private get isEmpty(): boolean {
    return this.queue.length === 0 && this.dropped === 0;
  }

  private schedule(): void {
    if (this.sending || this.flushing || this.isEmpty) return;
    if (this.failures === 0 && this.queue.wireBytes >= BODY_BYTES) {
      void this.send();
    } else if (!this.timer) {
      this.timer = setTimeout(() => this.send(), Math.min(INTERVAL_MS * 2 ** this.failures, MAX_BACKOFF_MS));
      // A process that ends by itself first sends its last reports, but an outage must not keep it alive.
      if (this.failures > 0) this.timer.unref();
    }
  }

  private send(): Promise<Delivery> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.sending ??= this.scope
      .runInAsyncScope(() => this.sendOldest())
      .finally(() => {
        this.sending = undefined;
        this.schedule();
      });
    return this.sending;
  }

  private async sendOldest(): Promise<Delivery> {
    const { queue, dropped } = this;
    const { body, count } = queue.peek(BODY_BYTES, dropped > 0 ? `{"graphql_signature_dropped":${dropped}}\n` : '');
    const delivery = await this.post(body, this.aborter.signal);
    if (delivery.kind === 'delivered') {
      queue.remove(count);
      this.dropped -= dropped;
      this.failures = 0;
      this.noteRejections(delivery.rejectedBy);
      return delivery;
    }
    if (delivery.kind === 'refused') {
      queue.remove(count);
      this.dropped += count;
      this.noteTrouble(`Reports were refused (${delivery.reason}) and dropped. Check "url".`);
    } else {
      this.noteTrouble(`The service does not take reports (${delivery.reason}). They are kept and sent again.`);
    }
    this.failures++;
    return delivery;
  }

  private async drain(): Promise<void> {
    const { signal } = this.aborter;
    const deadline = setTimeout(() => this.aborter.abort(), SHUTDOWN_MS);
    // A body that is under way may fail for an outage that has just ended, so it does not count as the last try.
    await this.sending;
    while (!this.isEmpty && !signal.aborted) {
      const { kind } = await this.send();
      if (kind === 'busy') await new Promise((resolve) => setTimeout(resolve, SHUTDOWN_RETRY_MS));
      else if (kind !== 'delivered') break;
    }
    clearTimeout(deadline);
    this.aborter = new AbortController();
    if (this.isEmpty) return;
    this.dropped += this.queue.length;
    this.queue.remove(this.queue.length);
    this.warn(`Shutting down with reports that the service did not get: ${this.dropped}.`);
  }

  /** Logs only the first trouble of an outage, which lasts until a body is delivered and a minute has been quiet. */
  private noteTrouble(message: string): void {
    const now = Date.now();
    if (this.failures === 0 && now - this.lastTroubleAt > QUIET_MS && !this.flushing) this.warn(message);
    this.lastTroubleAt = now;
  }

  private noteRejections(causes: string[]): void {
    for (const cause of causes) {
      if (this.loggedRejections.has(cause)) continue;
      this.loggedRejections.add(cause);
      const hint = cause === 'NotSigned' ? ", as it does for a client's syntax error" : '';
      this.warn(`The service rejected a report as ${cause}${hint}. Its /metrics count any further ones.`);
    }
  }
}
