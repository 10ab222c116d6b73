// What the outcomes worker is given, and what it gives back.

import type { ProblemCode, Unsigned } from '../core/request/problem.js';
import type { Bug } from '../core/signing/error-reporter.js';
import type { LookupReport, Prefetched } from '../core/signing/persisted-lookup.js';
import type { SignerOptions } from '../core/signing/signer.js';
import type { SchemaData } from '../normalizer/index.js';

export type BatchFormat = 'json' | 'syslog' | 'otlp-json' | 'otlp-protobuf';

/** Why a record added nothing to the table. */
export const REJECTION_CAUSES = {
  Unmatched: "The signature is not in this replica's table. With Redis, every signature is accepted.",
  NoSignature: 'The record has neither a request nor a whole signature in lower case.',
  NotSigned:
    'The request could not be signed. One body can have 10,000 different signatures and 2,000 persisted ids. Its ' +
    'documents that expand to far more than their length share 40 times MAX_SELECTIONS. Past these limits, send smaller bodies.',
  NoOutcome: 'The record has a signature, but no usable duration, status, errors or client.',
  Unreadable: 'The record is not a JSON object, or is over 4 MiB.',
  Overloaded: 'The record came by syslog while the queue was full. Only `/metrics` shows this.',
};
export type RejectionCause = keyof typeof REJECTION_CAUSES;

export interface RecordCounts {
  accepted: number;
  rejectedBy: Partial<Record<RejectionCause, number>>;
}

export function reject({ rejectedBy }: RecordCounts, cause: RejectionCause, count = 1): void {
  rejectedBy[cause] = (rejectedBy[cause] ?? 0) + count;
}

export function rejectedCount({ rejectedBy }: RecordCounts): number {
  return Object.values(rejectedBy).reduce((sum, count) => sum + count, 0);
}

export interface WorkerOptions {
  readonly signerOptions: SignerOptions;
  readonly maxBatchBytes: number;
}

export interface BatchInput {
  readonly format: BatchFormat;
  /** They are moved to the worker, so they must have a buffer of their own. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly contentEncoding: string | undefined;
  readonly prefetched?: Prefetched | undefined;
  /** Sent only when it has changed. */
  readonly schema?: SchemaData | undefined;
}

export interface ReadBatch {
  /** Made by `compressEntries`. Each takes the event loop a few milliseconds to read. */
  readonly packs: Uint8Array[];
  /** The records that have no entry, and are no request. */
  readonly counts: RecordCounts;
  /** The records that may have held a request, but could not be read. */
  readonly unread: Unsigned[];
  /** Whether a record held a request in place of a signature. */
  readonly hasRequests: boolean;
  readonly lookups: LookupReport | undefined;
  readonly bugs: Bug[];
}

export type BatchOutput =
  | {
      readonly batch: ReadBatch;
      /** The input's bytes come back if a persisted id was missed, for a second try. */
      readonly bytes?: BatchInput['bytes'] | undefined;
    }
  | { readonly problem: { code: ProblemCode; detail: string } };
