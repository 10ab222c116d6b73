import type { Logger } from 'pino';
import {
  type Fetched,
  type Finder,
  type Found,
  type IdNotes,
  keyOf,
  maxTextBytes,
  type Text,
  type Wanted,
} from '../signing/persisted-lookup.js';
import { LearnedDocuments } from './apq-cache.js';
import { Manifests } from './manifests.js';
import { SharedResults } from './shared-results.js';

export interface PersistedSettings {
  readonly persistedDocuments: string | null;
  readonly persistedMaxBytes: number;
  readonly redisUrl: string | null;
  readonly gatewayWaitMs: number;
  readonly maxBodyBytes: number;
}

export interface PersistedStatistics {
  readonly lookUps: Record<Found['source'], Readonly<Record<string, number>>>;
  readonly learnedBytes: number;
  readonly manifestDocuments: number;
  /** Only with REDIS_URL. */
  readonly redis: Pick<SharedResults, 'isUp' | 'writeCounts'> | undefined;
}

/** All that the service knows of ids, on the event loop: manifests first, then what it learned, then Redis. */
export class PersistedDocuments implements Finder {
  private readonly manifests: Manifests | undefined;
  private readonly learned: LearnedDocuments;
  private readonly shared: SharedResults | undefined;
  private readonly counts = { manifest: 0, memory: 0, redis: 0, unknown: 0 };

  constructor(
    private readonly settings: PersistedSettings,
    log: Logger,
  ) {
    const { persistedDocuments, persistedMaxBytes, redisUrl, gatewayWaitMs } = settings;
    this.manifests = persistedDocuments === null ? undefined : new Manifests(persistedDocuments, log);
    this.learned = new LearnedDocuments(persistedMaxBytes);
    this.shared = redisUrl === null ? undefined : new SharedResults(redisUrl, gatewayWaitMs, log);
  }

  async start(): Promise<void> {
    await this.manifests?.start();
    await this.shared?.start();
  }

  close(): void {
    this.manifests?.close();
    this.shared?.close();
  }

  find(wanted: Wanted): Found | undefined {
    return this.findText(wanted.id) ?? this.shared?.find(wanted);
  }

  /** For what an attempt missed, as the worker sees none of this and no lane waits for Redis. Never rejects. */
  async fetch(missed: Wanted[]): Promise<Fetched | undefined> {
    const fetched: Fetched = { textsById: new Map(), results: new Map() };
    const elsewhere: Wanted[] = [];
    let room = maxTextBytes(this.settings.maxBodyBytes);
    for (const wanted of missed) {
      if (room < 0 || fetched.textsById.has(wanted.id)) continue;
      const text = this.findText(wanted.id);
      if (text) fetched.textsById.set(wanted.id, text);
      else elsewhere.push(wanted);
      room -= text?.document.length ?? 0;
    }
    await this.shared?.fetch(elsewhere);
    for (const wanted of elsewhere) {
      const found = this.shared?.find(wanted);
      if (found) fetched.results.set(keyOf(wanted), found);
    }
    return fetched.textsById.size + fetched.results.size > 0 ? fetched : undefined;
  }

  record({ found, missed, learned, results }: IdNotes): void {
    for (const source of found) this.counts[source]++;
    this.counts.unknown += missed.length;
    for (const { id, document } of learned) this.learned.add(id, document);
    for (const { id, result } of results) this.shared?.offer(id, result);
  }

  statistics(): PersistedStatistics {
    const { manifest, memory, redis, unknown } = this.counts;
    const lookUps = {
      manifest: { hit: manifest, miss: this.manifests ? memory + redis + unknown : 0 },
      memory: { hit: memory, miss: redis + unknown },
      redis: { hit: redis, miss: 0, error: 0, skipped: 0, ...this.shared?.failures },
    };
    return {
      lookUps,
      learnedBytes: this.learned.bytes,
      manifestDocuments: this.manifests?.size ?? 0,
      redis: this.shared,
    };
  }

  private findText(id: string): Text | undefined {
    const listed = this.manifests?.find(id);
    if (listed !== undefined) return { source: 'manifest', document: listed };
    const document = this.learned.find(id);
    return document === undefined ? undefined : { source: 'memory', document };
  }
}
