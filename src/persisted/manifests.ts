// Loads persisted-query manifests, for the service and the commands alike.

import { extname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Logger } from 'pino';
import { bareId } from '../request/fields.js';
import type { PersistedDocument, PersistedStore } from '../signing/persisted-lookup.js';
import { FileWatcher } from '../util/file-watcher.js';
import { FileError, type FileVersions, listFiles, mayPass, toFileError } from '../util/files.js';
import { withWorker } from '../util/worker-thread.js';
import { GRAPHQL_FILE } from './manifest-format.js';
import type { PackedManifest } from './manifests.worker.js';

const IDS_PER_TURN = 2000;
const MAX_LOGGED_ENTRIES = 20;
const HIVE_ID = /^[^~]+~[^~]+~([^~]+)$/;

/** A key of a Kubernetes ConfigMap becomes a file name, and need not have an extension. */
export function listManifests(path: string): Promise<FileVersions> {
  return listFiles(path, (name) => GRAPHQL_FILE.test(name) || ['.json', ''].includes(extname(name).toLowerCase()));
}

/** Gives each file's manifest, or the reason why it has none. */
export function loadManifests(files: string[]): Promise<Map<string, PackedManifest | FileError>> {
  return withWorker<string, PackedManifest, Map<string, PackedManifest | FileError>>(
    'persisted/manifests.worker',
    async (thread) => {
      const loaded = new Map<string, PackedManifest | FileError>();
      for (const file of files) loaded.set(file, await thread.call(file).catch((error) => toFileError(file, error)));
      return loaded;
    },
  );
}

export interface ManifestKey {
  readonly id: string;
  /** The name that the request's client gave for itself. */
  readonly clientName?: string | undefined;
}

interface Location {
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
}

const bytesAt = ({ bytes, start, end }: Location): Buffer => bytes.subarray(start, end);

/** Finds documents by id in some manifests. */
export class ManifestIndex implements PersistedStore {
  private readonly general = new Map<string, Location>();
  /** The entries that are meant for one client, by id and then by the client's name. */
  private readonly byClient = new Map<string, Map<string, Location>>();
  private clientEntries = 0;

  /** Of two entries with one id and client, the later wins. This yields to the event loop now and then. */
  static async of(manifests: Iterable<PackedManifest>): Promise<ManifestIndex> {
    const index = new ManifestIndex();
    let count = 0;
    for (const { ids, clientNames, offsets, bytes: shared } of manifests) {
      const bytes = Buffer.from(shared);
      for (const [position, id] of ids.entries()) {
        index.add(id, clientNames.get(position), { bytes, start: offsets[position], end: offsets[position + 1] });
        if (count++ % IDS_PER_TURN === 0) await nextTurn();
      }
    }
    return index;
  }

  get size(): number {
    return this.general.size + this.clientEntries;
  }

  /** Whether any client has an entry for the id. */
  has(id: string): boolean {
    return this.listedId(id) !== undefined;
  }

  find({ id, clientName }: ManifestKey): PersistedDocument | undefined {
    const listedId = this.listedId(id);
    const location = listedId === undefined ? undefined : this.locate(listedId, clientName);
    return location && { source: 'manifest', document: location.bytes.toString('utf8', location.start, location.end) };
  }

  private add(id: string, clientName: string | undefined, location: Location): void {
    if (clientName === undefined) {
      this.general.set(id, location);
      return;
    }
    const clients = this.byClient.get(id) ?? new Map<string, Location>();
    if (!clients.has(clientName)) this.clientEntries++;
    this.byClient.set(id, clients.set(clientName, location));
  }

  /** Hive's clients send `app~version~hash`, while the manifest that was uploaded to Hive has only the hash. */
  private listedId(id: string): string | undefined {
    if (this.general.has(id) || this.byClient.has(id)) return id;
    const hash = HIVE_ID.exec(id)?.[1];
    return hash === undefined ? undefined : this.listedId(bareId(hash));
  }

  private locate(id: string, clientName: string | undefined): Location | undefined {
    const clients = this.byClient.get(id);
    const location = (clientName === undefined ? undefined : clients?.get(clientName)) ?? this.general.get(id);
    if (location || !clients) return location;
    // Logs and many gateways do not name the client. That does no harm when all clients have the same text.
    const [first, ...others] = clients.values();
    return others.every((other) => bytesAt(other).equals(bytesAt(first))) ? first : undefined;
  }
}

/** The manifests in a file or folder, kept up to date. */
export class WatchedManifests {
  index = new ManifestIndex();
  private manifests = new Map<string, PackedManifest>();
  private versions: FileVersions = new Map();
  private hasStarted = false;
  private readonly watcher: FileWatcher;

  constructor(
    private readonly path: string,
    private readonly log: Logger,
  ) {
    this.watcher = new FileWatcher({
      list: () => listManifests(path),
      load: (versions) => this.load(versions),
      onError: (error) => this.logFailure(error),
    });
  }

  /** Rejects with a `FileError` if any file cannot be loaded. */
  async start(): Promise<void> {
    await this.watcher.start();
    this.hasStarted = true;
  }

  close(): void {
    this.watcher.close();
  }

  /** Rejects if a file could not be read, so that the watcher tries again. The other files are in use by then. */
  private async load(versions: FileVersions): Promise<void> {
    const files = [...versions.keys()];
    const loaded = await loadManifests(files.filter((file) => versions.get(file) !== this.versions.get(file)));
    const manifests = new Map<string, PackedManifest>();
    const settled = new Map(versions);
    let readFailure: FileError | undefined;
    for (const file of files) {
      const result = loaded.get(file);
      const isUnread = result instanceof FileError && mayPass(result);
      if (isUnread) {
        settled.delete(file);
        readFailure ??= result;
      }
      const manifest = (isUnread ? undefined : this.accept(file, result)) ?? this.manifests.get(file);
      if (manifest) manifests.set(file, manifest);
    }
    if (readFailure && !this.hasStarted) throw readFailure;
    this.versions = settled;
    await this.use(manifests);
    if (readFailure) throw readFailure;
  }

  private async use(manifests: Map<string, PackedManifest>): Promise<void> {
    const isSame = [...manifests].every(([file, manifest]) => this.manifests.get(file) === manifest);
    if (this.hasStarted && isSame && manifests.size === this.manifests.size) return;
    this.index = await ManifestIndex.of(manifests.values());
    this.manifests = manifests;
    this.log.info({ files: manifests.size, documents: this.index.size }, 'Loaded persisted documents');
    if (manifests.size === 0) this.log.warn({ file: this.path }, 'Found no manifest in the folder');
  }

  private accept(file: string, loaded: PackedManifest | FileError | undefined): PackedManifest | undefined {
    if (loaded instanceof FileError) {
      if (!this.hasStarted) throw loaded;
      this.logFailure(loaded);
      return undefined;
    }
    for (const { position, cause } of loaded?.broken.slice(0, MAX_LOGGED_ENTRIES) ?? []) {
      this.log.warn(
        { file, entry: position, cause, skipped: loaded?.broken.length },
        'Skipped a broken manifest entry',
      );
    }
    if (loaded?.ids.length === 0) this.log.warn({ file }, 'Found no document in a manifest');
    return loaded;
  }

  private logFailure(error: unknown): void {
    const { file, reason } = toFileError(this.path, error);
    this.log.error({ file, reason }, 'Cannot read a manifest; its last good version still serves');
  }
}
