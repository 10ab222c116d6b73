// The part that all plugins share. An adapter calls `start`, then `identify` once it has the document, and then `end`.

import { clientFields, type HeaderReader } from './client.js';
import { DocumentCache, type KnownDocument, type SignedOperation, type SigningOptions } from './documents.js';
import { outcomesUrl, postOutcomes } from './post-outcomes.js';
import { Reporter } from './reporter.js';
import { addToActiveSpan } from './span.js';

/** A stream that nobody reads, or that never ends, is reported after this time with no duration. */
const MAX_STREAM_MS = 60_000;

export interface PluginOptions extends SigningOptions {
  /** The service's address, such as `http://127.0.0.1:7070`. Without it, operations are signed but not reported. */
  url?: string | URL | null | undefined;
}

/** What a plugin adds to the GraphQL context. */
export interface SignatureContext {
  /** Undefined only if the operation cannot be signed, as when it is over the limits. */
  graphqlSignature?: string | undefined;
}

export interface Logger {
  warn(message: string): unknown;
}

/** A GraphQL response, or one part of an incremental one. */
interface Result {
  readonly data?: unknown;
  readonly hasNext?: boolean;
  readonly errors?: readonly unknown[];
  readonly incremental?: readonly Result[];
  readonly completed?: readonly Result[];
}

/** One for each server. */
export class Tracker {
  /** An adapter replaces this with the server's own. */
  logger: Logger = console;
  readonly documents: DocumentCache;
  readonly reporter: Reporter | undefined;
  /** The operations whose results are still being streamed. */
  readonly streaming = new Set<Operation>();

  constructor(options: PluginOptions = {}) {
    if (typeof options !== 'object' || options === null || options instanceof URL)
      throw new TypeError('graphql-signature: The options must be an object, such as { url }.');
    this.documents = new DocumentCache(options);
    if (!options.url) return;
    const url = outcomesUrl(options.url);
    this.reporter = new Reporter(
      (body, signal) => postOutcomes(url, body, signal),
      (message) => this.logger.warn(`graphql-signature at ${url.host}: ${message}`),
    );
  }

  start(header: HeaderReader): Operation {
    return new Operation(this, header);
  }

  async flush(): Promise<void> {
    for (const operation of this.streaming) operation.endUntimed();
    await this.reporter?.flush();
  }
}

/**
 * One request, or one item of a batch. It is reported once however often it is ended. If it never gets a document, as
 * in a persisted query's handshake, nothing ran and nothing is reported.
 */
export class Operation {
  private readonly startedAt = performance.now();
  private document: KnownDocument | undefined;
  private name = '';
  private signed: SignedOperation | undefined;
  /** Undefined until the server has shown a result. */
  private errors: number | undefined;
  private hasData = false;
  private hasEnded = false;
  private streamTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly tracker: Tracker,
    private readonly header: HeaderReader,
  ) {}

  get signature(): string | undefined {
    return this.signed?.signature;
  }

  /**
   * Signs a text or a parsed document, unless there is a signature already. So an adapter can offer the parsed document
   * as well, in case the text was only a placeholder for it.
   */
  identify(source: unknown, operationName: unknown): this {
    const document = this.signed ? undefined : this.tracker.documents.get(source);
    if (!document) return this;
    this.document = document;
    this.name = typeof operationName === 'string' ? operationName : '';
    this.signed = document.sign(this.name);
    if (this.signed) addToActiveSpan(this.signed.signature);
    return this;
  }

  /** Notes a result that more will follow. */
  add(result: unknown): void {
    const part = (result ?? {}) as Result;
    this.errors = (this.errors ?? 0) + countErrors(part);
    this.hasData ||= part.data !== undefined;
  }

  /** Takes a result or a stream of them, and returns what the server must use in its place. */
  end<Value>(result: Value): Value {
    const isStream = isAsyncIterable(result);
    if (isStream && this.tracker.reporter && !this.isSubscription) return this.follow(result) as Value;
    this.add(isStream ? undefined : result);
    this.report(true);
    return result;
  }

  /** For an operation that the server ended by throwing. */
  fail(): void {
    this.end({ errors: [undefined] });
  }

  /** For an operation whose end will not be seen. */
  endUntimed(): void {
    this.report(false);
  }

  private get isSubscription(): boolean {
    return this.signed?.operationType === 'subscription';
  }

  /** This is not a generator, whose `return` would wait for a pending `next` and so keep a cancelled stream open. */
  private follow(stream: AsyncIterable<unknown>): AsyncIterableIterator<unknown> {
    this.hasData = true;
    this.tracker.streaming.add(this);
    this.streamTimer = setTimeout(() => this.endUntimed(), MAX_STREAM_MS).unref();
    const iterator = stream[Symbol.asyncIterator]();
    const followed: AsyncIterableIterator<unknown> = {
      [Symbol.asyncIterator]: () => followed,
      next: async () => {
        try {
          const step = await iterator.next();
          if (step.done || (step.value as Result | null)?.hasNext === false) this.end(step.value);
          else this.add(step.value);
          return step;
        } catch (error) {
          this.fail();
          throw error;
        }
      },
      return: async (value) => {
        this.endUntimed();
        return (await iterator.return?.(value)) ?? { done: true, value };
      },
      throw: async (error) => {
        this.fail();
        if (iterator.throw) return iterator.throw(error);
        throw error;
      },
    };
    return followed;
  }

  private report(isTimed: boolean): void {
    const { document, errors, tracker } = this;
    if (this.hasEnded) return;
    this.hasEnded = true;
    if (this.streamTimer) {
      clearTimeout(this.streamTimer);
      tracker.streaming.delete(this);
    }
    if (!document || !tracker.reporter) return;
    const { client_name, client_version } = clientFields(this.header);
    const rest = JSON.stringify({
      operationName: this.name || null,
      // A subscription lasts for as long as its client listens, which says nothing about its speed.
      duration_ms:
        isTimed && !this.isSubscription ? Math.round((performance.now() - this.startedAt) * 1000) / 1000 : undefined,
      errors,
      // The server could not read it either. Without this, the service would suspect that the text was damaged.
      status: !this.signed && errors && !this.hasData ? 400 : undefined,
      client_name,
      client_version,
    });
    tracker.reporter.add({ start: document.recordStart, end: `,${rest.slice(1)}\n` });
  }
}

function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof (value as AsyncIterable<unknown> | null | undefined)?.[Symbol.asyncIterator] === 'function';
}

function countErrors({ errors, incremental, completed }: Result): number {
  let count = errors?.length ?? 0;
  if (incremental || completed)
    for (const part of [...(incremental ?? []), ...(completed ?? [])]) count += countErrors(part);
  return count;
}
