import type { PersistedSource } from '../core/scheduler/extensions.js';
import {
  keyText,
  type LookupReport,
  maxPersistedBytes,
  type PersistedDocument,
  type PersistedEntry,
  type PersistedKey,
  type Prefetched,
} from '../core/signing/persisted-lookup.js';
import { ApqCache } from './apq-cache.js';
import type { WatchedManifests } from './manifests.js';
import type { SharedResults } from './shared-results.js';

export interface PersistedQueriesOptions {
  readonly manifests: WatchedManifests | undefined;
  readonly shared: SharedResults | undefined;
  readonly apqMaxBytes: number;
  readonly maxBodyBytes: number;
}

export interface PersistedStatistics {
  readonly lookups: Record<PersistedEntry['source'], Readonly<Record<string, number>>>;
  readonly apqBytes: number;
  readonly manifestDocuments: number;
}

/** Resolves persisted ids on the event loop: first from manifests, then from the APQ cache, and then from Redis. */
export class PersistedQueries implements PersistedSource {
  private readonly apq: ApqCache;
  private readonly counts = { manifest: 0, memory: 0, redis: 0, unknown: 0 };

  constructor(private readonly options: PersistedQueriesOptions) {
    this.apq = new ApqCache(options.apqMaxBytes);
  }

  /** Looks only at what is in memory. */
  find(key: PersistedKey): PersistedEntry | undefined {
    return this.findDocument(key) ?? this.options.shared?.find(key);
  }

  async prefetch(missed: PersistedKey[]): Promise<Prefetched | undefined> {
    const { shared, maxBodyBytes } = this.options;
    const prefetched: Prefetched = { documentsById: new Map(), results: new Map() };
    const unknown: PersistedKey[] = [];
    let remainingBytes = maxPersistedBytes(maxBodyBytes);
    for (const key of missed) {
      if (remainingBytes < 0 || prefetched.documentsById.has(key.id)) continue;
      const entry = this.findDocument(key);
      if (entry) prefetched.documentsById.set(key.id, entry);
      else unknown.push(key);
      remainingBytes -= entry?.document.length ?? 0;
    }
    await shared?.fetch(unknown);
    for (const key of unknown) {
      const entry = shared?.find(key);
      if (entry) prefetched.results.set(keyText(key), entry);
    }
    return prefetched.documentsById.size + prefetched.results.size > 0 ? prefetched : undefined;
  }

  record({ found, missed, registered, resolved }: LookupReport): void {
    for (const source of found) this.counts[source]++;
    this.counts.unknown += missed.length;
    for (const { id, document } of registered) this.apq.add(id, document);
    for (const { id, result, isShareable } of resolved) if (isShareable) this.options.shared?.share(id, result);
  }

  statistics(): PersistedStatistics {
    const { manifests, shared } = this.options;
    const { manifest, memory, redis, unknown } = this.counts;
    const lookups = {
      manifest: { hit: manifest, miss: manifests ? memory + redis + unknown : 0 },
      memory: { hit: memory, miss: redis + unknown },
      redis: { hit: redis, miss: 0, error: 0, skipped: 0, ...shared?.failures },
    };
    return { lookups, apqBytes: this.apq.bytes, manifestDocuments: manifests?.index.size ?? 0 };
  }

  private findDocument(key: PersistedKey): PersistedDocument | undefined {
    const listed = this.options.manifests?.index.find(key);
    if (listed) return listed;
    const document = this.apq.find(key.id);
    return document === undefined ? undefined : { source: 'memory', document };
  }
}
