// Loads persisted-query manifests, for the service and the commands alike.

import { extname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { PersistedDocument, PersistedKey, PersistedStore } from '../signing/persisted-lookup.js';
import { FileWatcher } from '../util/file-watcher.js';
import { FileError, type FileVersions, listFiles, toFileError } from '../util/files.js';
import { withWorker } from '../util/worker-thread.js';
import type { PackedManifest } from './manifests.worker.js';

const IDS_PER_TURN = 2000;
const MAX_LOGGED_ENTRIES = 20;

/** A key of a Kubernetes ConfigMap becomes a file name, and need not have an extension. */
export function listManifests(path: string): Promise<FileVersions> {
  return listFiles(path, (name) => ['.json', ''].includes(extname(name).toLowerCase()));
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

/** Finds documents by id in some manifests. */
export class ManifestIndex implements PersistedStore {
  private readonly locations = new Map<string, { bytes: Buffer; start: number; end: number }>();

  /** Of two entries with one id, the later wins. This yields to the event loop now and then. */
  static async of(manifests: Iterable<PackedManifest>): Promise<ManifestIndex> {
    const index = new ManifestIndex();
    for (const { ids, offsets, bytes: shared } of manifests) {
      const bytes = Buffer.from(shared);
      for (const [position, id] of ids.entries()) {
        index.locations.set(id, { bytes, start: offsets[position], end: offsets[position + 1] });
        if (position % IDS_PER_TURN === 0) await nextTurn();
      }
    }
    return index;
  }

  get size(): number {
    return this.locations.size;
  }

  has(id: string): boolean {
    return this.locations.has(id);
  }

  find({ id }: Pick<PersistedKey, 'id'>): PersistedDocument | undefined {
    const location = this.locations.get(id);
    return location && { source: 'manifest', document: location.bytes.toString('utf8', location.start, location.end) };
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

  private async load(versions: FileVersions): Promise<void> {
    const files = [...versions.keys()];
    const loaded = await loadManifests(files.filter((file) => versions.get(file) !== this.versions.get(file)));
    const manifests = new Map<string, PackedManifest>();
    for (const file of files) {
      const manifest = this.accept(file, loaded.get(file)) ?? this.manifests.get(file);
      if (manifest) manifests.set(file, manifest);
    }
    this.index = await ManifestIndex.of(manifests.values());
    this.manifests = manifests;
    this.versions = versions;
    this.log.info({ files: manifests.size, documents: this.index.size }, 'Loaded persisted documents');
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
    return loaded;
  }

  private logFailure(error: unknown): void {
    const { file, reason } = toFileError(this.path, error);
    this.log.error({ file, reason }, 'Cannot read a manifest; its last good version still serves');
  }
}
