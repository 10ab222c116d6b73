// What features can add to signing. The core works with none of it.

import type { Schema } from '../../normalizer/index.js';
import type { Client } from '../request/client.js';
import type { Unsigned } from '../request/problem.js';
import type { LookupReport, PersistedKey, PersistedStore, Prefetched } from '../signing/persisted-lookup.js';
import type { RedactedResult } from '../signing/result.js';

/** An observer is told what became of each item of each request. */
export interface Observer {
  record(result: RedactedResult, client: Client | undefined): void;
  recordUnsigned?(unsigned: Unsigned): void;
  /** A request with this persisted id was signed. */
  resolveId?(id: string, result: RedactedResult): void;
}

/** Knows the documents behind persisted ids. */
export interface PersistedSource extends PersistedStore {
  /** Gathers what a request's first try missed, for its second. Gives undefined if there is nothing. Never rejects. */
  prefetch(missed: PersistedKey[]): Promise<Prefetched | undefined>;
  /** Learns from a request that was answered. */
  record(report: LookupReport): void;
}

/** Each feature's plugin fills its part while the app starts. */
export class Extensions {
  readonly observers: Observer[] = [];
  persisted: PersistedSource | undefined = undefined;
  /** A schema can be reloaded, so this is called for each request. */
  schema: () => Schema | undefined = () => undefined;
}
