import { extname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Logger } from 'pino';
import { explainFileError, FileError } from '../util/file-errors.js';
import { FileWatch } from '../util/file-watcher.js';
import { listFiles, type Versions } from '../util/files.js';
import { runOffLoop } from '../util/worker-thread.js';
import type { Pack, Packs } from './manifests.worker.js';

const IDS_PER_TURN = 2000;
const MAX_LOGGED_ENTRIES = 20;

interface Place {
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
}

/** A ConfigMap's key need have no extension. */
export function isManifestName(name: string): boolean {
  return ['.json', ''].includes(extname(name).toLowerCase());
}

/** The documents that a file or folder of manifests lists, kept up to date. Their texts stay off the heap. */
export class Manifests {
  private places = new Map<string, Place>();
  private packs = new Map<string, Pack>();
  private versions: Versions = new Map();
  private hasStarted = false;
  private readonly watch: FileWatch;

  constructor(
    private readonly path: string,
    private readonly log: Logger,
  ) {
    this.watch = new FileWatch(
      () => listFiles(path, isManifestName),
      (versions) => this.load(versions),
      (error) => this.keepOld(error),
    );
  }

  get size(): number {
    return this.places.size;
  }

  /** Rejects with a `FileError`. */
  async start(): Promise<void> {
    await this.watch.start();
    this.hasStarted = true;
  }

  close(): void {
    this.watch.close();
  }

  find(id: string): string | undefined {
    const place = this.places.get(id);
    return place?.bytes.toString('utf8', place.start, place.end);
  }

  private async load(versions: Versions): Promise<void> {
    const changed = [...versions.keys()].filter((file) => versions.get(file) !== this.versions.get(file));
    const read = await runOffLoop<Packs>('persisted/manifests.worker.js', changed);
    const packs = new Map<string, Pack>();
    for (const file of versions.keys()) {
      const pack = this.accept(file, read[changed.indexOf(file)]) ?? this.packs.get(file);
      if (pack) packs.set(file, pack);
    }
    this.places = await placesOf(packs.values());
    this.packs = packs;
    this.versions = versions;
    this.log.info({ files: packs.size, documents: this.size }, 'Loaded persisted documents');
  }

  private accept(file: string, pack: Pack | string | undefined): Pack | undefined {
    if (typeof pack === 'string') {
      if (!this.hasStarted) throw new FileError(file, pack);
      this.keepOld(new FileError(file, pack));
      return undefined;
    }
    for (const { position, cause } of pack?.broken.slice(0, MAX_LOGGED_ENTRIES) ?? []) {
      this.log.warn({ file, entry: position, cause, skipped: pack?.broken.length }, 'Skipped a broken manifest entry');
    }
    return pack;
  }

  private keepOld(error: unknown): void {
    const { file, reason } = explainFileError(this.path, error);
    this.log.error({ file, reason }, 'Cannot read a manifest; its last good version still serves');
  }
}

/** Of two entries with one id, the later stands. */
async function placesOf(packs: Iterable<Pack>): Promise<Map<string, Place>> {
  const places = new Map<string, Place>();
  for (const { ids, starts, bytes: buffer } of packs) {
    const bytes = Buffer.from(buffer);
    for (const [index, id] of ids.entries()) {
      places.set(id, { bytes, start: starts[index], end: starts[index + 1] });
      if (index % IDS_PER_TURN === 0) await nextTurn();
    }
  }
  return places;
}
