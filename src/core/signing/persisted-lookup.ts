// How signing finds persisted queries. Signing is synchronous and may run on the worker thread, so it cannot wait for
// Redis or change the stores. It reports what it missed and what it learned, and the scheduler acts on that.

import { type AlgorithmName, HEX_DIGEST, INLINE_LIMIT_EXCEEDED } from '../../normalizer/index.js';
import { sha256 } from '../request/combine.js';
import { MAX_ID_LENGTH } from '../request/fields.js';
import { Problem } from '../request/problem.js';
import type { ReadOptions } from '../request/raw-request.js';
import type { RedactedResult } from './result.js';

/** A longer operation name is never looked up in Redis or written to it. */
export const MAX_NAME_LENGTH = 256;

/** What a request asks for when it has an id instead of a document. */
export interface PersistedKey {
  readonly id: string;
  readonly algorithm: AlgorithmName;
  /** Set only for an algorithm that needs a schema. */
  readonly schemaId?: string | undefined;
  /** Empty if the request gave none. A name longer than `MAX_NAME_LENGTH` is cut to one character more than that. */
  readonly operationName: string;
  /** A manifest can have an entry for one client only. */
  readonly clientName?: string | undefined;
}

export interface PersistedDocument {
  readonly source: 'manifest' | 'memory';
  readonly document: string;
}

/** Redis holds results instead of documents, because documents hold literals. */
export type PersistedEntry = PersistedDocument | { readonly source: 'redis'; readonly result: RedactedResult };

export interface PersistedStore {
  find(key: PersistedKey): PersistedEntry | undefined;
}

/** What the scheduler fetched for a request's second try, after the first one missed it. */
export interface Prefetched {
  readonly documentsById: Map<string, PersistedDocument>;
  /** By `keyText`. */
  readonly results: Map<string, PersistedEntry>;
}

export interface LookupReport {
  readonly found: PersistedEntry['source'][];
  readonly missed: PersistedKey[];
  /** Automatic persisted queries: documents that came together with their SHA-256 hash. */
  readonly registered: { id: string; document: string }[];
  /** The ids that led to a result. Those of automatic persisted queries are shared with other replicas. */
  readonly resolved: { id: string; result: RedactedResult; isShareable: boolean }[];
}

export function keyText({ id, algorithm, schemaId, operationName }: PersistedKey): string {
  return `${id}:${algorithm}${schemaId ? `.${schemaId}` : ''}:${operationName}`;
}

/** Ids are short and their documents long, so the documents behind one batch need a limit of their own. */
export function maxPersistedBytes(maxBodyBytes: number): number {
  return 4 * maxBodyBytes;
}

/** The look-ups of one request. */
export class PersistedLookup {
  readonly report: LookupReport = { found: [], missed: [], registered: [], resolved: [] };
  private documentBytes = 0;

  constructor(
    private readonly store: PersistedStore | undefined,
    private readonly prefetched: Prefetched | undefined,
    private readonly options: ReadOptions,
  ) {}

  find(key: PersistedKey): PersistedEntry | undefined {
    if (key.id.length > MAX_ID_LENGTH) return undefined;
    this.checkDocumentBytes();
    const { prefetched, store, report } = this;
    const entry = prefetched?.documentsById.get(key.id) ?? prefetched?.results.get(keyText(key)) ?? store?.find(key);
    if (entry) report.found.push(entry.source);
    else report.missed.push(key);
    if (entry && entry.source !== 'redis') this.documentBytes += entry.document.length;
    this.checkDocumentBytes();
    return entry;
  }

  /** Registers the document if one of the ids is its hash, and returns that id. */
  register(ids: readonly string[], document: string): string | undefined {
    // Encoding replaces a lone surrogate, which would give the document the hash of a different one.
    if (!ids.some((id) => HEX_DIGEST.test(id)) || !document.isWellFormed()) return undefined;
    const id = sha256(document);
    if (!ids.includes(id)) return undefined;
    this.report.registered.push({ id, document });
    return id;
  }

  private checkDocumentBytes(): void {
    const max = maxPersistedBytes(this.options.maxBytes);
    if (this.documentBytes > max) {
      throw new Problem(
        'LimitExceeded',
        `The batch's persisted documents exceed the limit of ${max} bytes together. Split it.`,
      );
    }
    if (this.documentBytes > this.options.inline.bytes) throw INLINE_LIMIT_EXCEEDED;
  }
}
