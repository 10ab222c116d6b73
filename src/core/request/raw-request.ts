import type { InlineLimits } from '../../normalizer/index.js';
import type { Client } from './client.js';

/** An HTTP request as plain data, so that it can be sent to another thread. It has only the headers that matter. */
export interface RawRequest {
  readonly method: string;
  readonly url: string;
  readonly accept: string | undefined;
  readonly contentType: string | undefined;
  readonly contentEncoding: string | undefined;
  /** Those that the route's protocol asked for, by their names in lower case. */
  readonly extraHeaders: Readonly<Record<string, string | undefined>>;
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

/** A POST of this body, with no headers. */
export function plainPost(body: string | Buffer): RawRequest {
  const bytes = Buffer.from(body);
  return {
    method: 'POST',
    url: '/',
    accept: undefined,
    contentType: undefined,
    contentEncoding: undefined,
    extraHeaders: {},
    client: undefined,
    body: { chunks: [bytes], length: bytes.length, truncationReason: undefined },
  };
}
