// Loads persisted-query manifests, for the service and the commands alike.

import { extname } from 'node:path';
import type { Logger } from 'pino';
import { FileWatcher } from '../util/file-watcher.js';
import { FileError, type FileVersions, listFiles, toFileError } from '../util/files.js';
import { withWorker } from '../util/worker-thread.js';
import { GRAPHQL_FILE } from './manifest-format.js';
import { ManifestIndex } from './manifest-index.js';
import type { PackedManifest } from './manifests.worker.js';

const MAX_LOGGED_ENTRIES = 20;

/** A key of a Kubernetes ConfigMap becomes a file name, and need not have an extension. */
export function listManifests(path: string): Promise<FileVersions> {
  return listFiles(path, (name) => GRAPHQL_FILE.test(name) || ['.json', ''].includes(extname(name).toLowerCase()));
}

/** Gives each file's manifest, or the reason why it has none. */
export function loadManifests(files: string[]): Promise<Map<string, PackedManifest | FileError>> {
  return withWorker<string, PackedManifest, Map<string, PackedManifest | FileError>>(
    new URL('./manifests.worker.js', import.meta.url),
    async (thread) => {
      const loaded = new Map<string, PackedManifest | FileError>();
      for (const file of files) loaded.set(file, await thread.call(file).catch((error) => toFileError(file, error)));
      return loaded;
    },
  );
}

/** The manifests in a file or folder, kept up to date. */
export class WatchedManifests {
  index = ManifestIndex.EMPTY;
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
      const isUnread = result instanceof FileError && result.isTransient;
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
    this.index = await ManifestIndex.of([...manifests.values()]);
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
