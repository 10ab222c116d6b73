import type { InlineLimits } from '../../normalizer/index.js';
import type { Client } from './client.js';

/** An HTTP request as plain data, so that it can be sent to another thread. It has only the headers that matter. */
export interface RawRequest {
  readonly method: string;
  readonly url: string;
  readonly accept: string | undefined;
  readonly contentType: string | undefined;
  readonly contentEncoding: string | undefined;
  readonly forwardedUri: string | undefined;
  /** Whether Envoy says that it sent only the start of its client's body. */
  readonly isPartialBody: boolean;
  readonly client?: Client | undefined;
  readonly body: RawBody;
}

export type TruncationReason = 'BodyTooLarge' | 'RequestTimeout' | 'Overloaded';

export interface RawBody {
  /** They are joined by the thread that reads them, so that the event loop does not copy a large body twice. */
  readonly chunks: readonly Buffer[];
  readonly length: number;
  /** Set if the chunks are only the start of the body. */
  readonly truncationReason: TruncationReason | undefined;
}

export interface ReadOptions {
  /** A body that is larger once inflated gets `BodyTooLarge`. */
  readonly maxBytes: number;
  readonly inline: InlineLimits;
  /** If set, a form's further pairs are ignored. */
  readonly maxPairs?: number;
}
