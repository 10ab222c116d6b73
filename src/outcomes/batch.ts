// What the outcomes worker is given, and what it gives back.

import type { Client } from '../core/request/client.js';
import type { ProblemCode, Unsigned } from '../core/request/problem.js';
import type { Bug } from '../core/signing/error-reporter.js';
import type { LookupReport, Prefetched } from '../core/signing/persisted-lookup.js';
import type { RedactedResult } from '../core/signing/result.js';
import type { SignerOptions } from '../core/signing/signer.js';
import type { SchemaData } from '../normalizer/index.js';

export type BatchFormat = 'json' | 'syslog' | 'otlp-json' | 'otlp-protobuf';

/** Why a record added nothing to the table. */
export const REJECTION_CAUSES = [
  'Unmatched',
  'NoSignature',
  'NotSigned',
  'NoOutcome',
  'Unreadable',
  'Overloaded',
] as const;
export type RejectionCause = (typeof REJECTION_CAUSES)[number];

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
  readonly bytes: Uint8Array;
  readonly contentEncoding: string | undefined;
  readonly prefetched?: Prefetched | undefined;
  /** Sent only when it has changed. */
  readonly schema?: SchemaData | undefined;
}

/** The columns of one row of `ReadBatch.rows`. NaN stands for none. */
export const enum Column {
  /** For a signature, the index of its record, which the rows of a GraphQL batch share. */
  Record,
  /** Indexes into `operations` and `clients`. */
  Operation,
  Client,
  DurationMs,
  /** 1 or 0. */
  IsFailure,
  Count,
}

export interface ReadBatch {
  /** One row for each request. As objects, copying them between threads would hold up the event loop. */
  readonly rows: Float64Array;
  /** A signature from a record, or the result of a request that a record held and that must be counted. */
  readonly operations: (string | RedactedResult)[];
  readonly clients: Client[];
  /** Of all records but those with a signature, which only the table can accept. */
  readonly counts: RecordCounts;
  readonly unsigned: Unsigned[];
  /** Whether a record held a request in place of a signature. */
  readonly hasRequests: boolean;
  readonly lookups: LookupReport | undefined;
  readonly bugs: Bug[];
}

export type BatchOutput = ReadBatch | { readonly problem: { code: ProblemCode; detail: string } };
