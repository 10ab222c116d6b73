/** An HTTP request as plain data, which can go to another thread. It has only the headers that matter. */
export interface Message {
  readonly method: string;
  readonly url: string;
  readonly accept: string | undefined;
  readonly contentType: string | undefined;
  readonly contentEncoding: string | undefined;
  readonly forwardedUri: string | undefined;
  readonly body: Body;
}

export interface Body {
  /** Joined only by the thread that reads them. */
  readonly chunks: readonly Buffer[];
  readonly length: number;
  /** Why the chunks are only the start of the body, if they are. */
  readonly cutBy: 'BodyTooLarge' | 'RequestTimeout' | 'Overloaded' | undefined;
}

export interface ReadLimits {
  /** A larger body is refused. */
  readonly maxBytes: number;
  /** A larger body outgrows this thread. */
  readonly allowedBytes: number;
  /** So do more pairs in a form, or parts in an upload. */
  readonly allowedParts: number;
  /** The rest of a form is ignored. */
  readonly maxPairs: number;
}
