import { open, readFile, rename, rm, stat } from 'node:fs/promises';
import type { Logger } from 'pino';
import { FileError, toFileError } from '../../util/files.js';
import { joinedIntoPieces, jsonInPieces } from '../../util/format.js';
import { type History, withoutRepeats } from '../summary/history.js';
import type { Traffic } from '../traffic.js';
import { FileLock } from './file-lock.js';
import { DamagedDataError, itemsOf, readItems } from './format.js';
import { readTable1 } from './format-1.js';

const FORMAT = 'graphql-signature-table';
const VERSION = 2;
const SAVE_INTERVAL_MS = 30_000;

/** Keeps a replica's history in a file, across restarts. */
export class TableFile {
  private readonly lock: FileLock;
  private timer: NodeJS.Timeout | undefined;
  private saving: Promise<boolean> = Promise.resolve(true);
  private lastFailure: string | undefined;

  constructor(
    private readonly path: string,
    private readonly traffic: Traffic,
    private readonly log: Logger,
  ) {
    this.lock = new FileLock(`${path}.lock`);
  }

  /** Locks the file, and loads it if there is one. Rejects with a `FileError` if the path cannot be used. */
  async open(): Promise<void> {
    const { path, lock } = this;
    const isOurs = await lock.acquire().catch(({ code }: NodeJS.ErrnoException) => {
      throw new FileError(path, `It cannot be written (${code}). Its folder must exist and be writable.`);
    });
    if (!isOurs) throw new FileError(path, 'Another process is using it. Give each replica a file of its own.');
    const history = await this.load();
    if (!history) return;
    await this.traffic.restore(withLastRunEnded(history, lock.wasAbandoned));
    this.log.info({ file: path, operations: history.table.operations.size }, 'Loaded the table of operations');
  }

  /** Call this once the service has started. A process that fails to start never writes the file. */
  async startSaving(): Promise<void> {
    this.timer = setInterval(() => this.save(), SAVE_INTERVAL_MS).unref();
    await this.save();
  }

  /** Call this after the traffic has stopped. */
  async close(): Promise<void> {
    clearInterval(this.timer);
    // If requests are lost, the lock stays behind to tell the next process.
    await this.lock.release(this.timer ? !(await this.save()) : this.lock.wasAbandoned);
  }

  private async load(): Promise<History | undefined> {
    const text = await readFile(this.path, 'utf8').catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw toFileError(this.path, error);
    });
    if (text === undefined) return undefined;
    try {
      const content: Record<string, unknown> = Object(JSON.parse(text));
      const version = content.format === FORMAT ? content.version : undefined;
      if (version === VERSION && Array.isArray(content.items)) return await readItems(content.items);
      if (version !== 1) throw new DamagedDataError();
      const until = Math.floor((await stat(this.path)).mtimeMs);
      return await readTable1(content, [{ run: '', until, end: content.isFinal === true ? 'Stopped' : 'Crashed' }]);
    } catch (error) {
      if (!(error instanceof DamagedDataError || error instanceof SyntaxError)) throw error;
      await this.setAside();
      return undefined;
    }
  }

  private async setAside(): Promise<void> {
    const movedTo = `${this.path}.damaged-${Date.now()}`;
    await rename(this.path, movedTo).catch((error) => Promise.reject(toFileError(this.path, error)));
    this.log.error(
      { file: this.path, movedTo },
      'The table of operations is damaged or from a later version; starting with an empty one',
    );
  }

  /** Saves run one after another, because they share a temporary file. Resolves to whether this one succeeded. */
  private save(): Promise<boolean> {
    this.saving = this.saving
      .then(() => this.write())
      .then(
        () => true,
        (error) => this.logFailure(error),
      );
    return this.saving;
  }

  /** The old file is replaced only by a whole new one that has reached the disk. */
  private async write(): Promise<void> {
    await this.assertLocked();
    const history = await withoutRepeats((await this.traffic.read()).history);
    const temporary = `${this.path}.tmp`;
    // A process that was frozen in the middle of a save may still have the old temporary file open.
    await rm(temporary, { force: true });
    const file = await open(temporary, 'wx', 0o600);
    try {
      for (const piece of joinedIntoPieces(
        jsonInPieces({ format: FORMAT, version: VERSION }, { items: itemsOf(history) }),
      ))
        await file.writeFile(piece);
      await file.sync();
    } catch (error) {
      await rm(temporary, { force: true });
      throw error;
    } finally {
      await file.close();
    }
    await this.assertLocked();
    await rename(temporary, this.path);
    this.lastFailure = undefined;
  }

  private async assertLocked(): Promise<void> {
    if (!(await this.lock.isHeld())) throw Object.assign(new Error(), { code: 'TakenByAnotherProcess' });
  }

  private logFailure({ code, name }: NodeJS.ErrnoException): false {
    const cause = code ?? name;
    if (cause !== this.lastFailure)
      this.log.error({ file: this.path, cause }, 'Cannot save the table of operations; the last saved one stays');
    this.lastFailure = cause;
    return false;
  }
}

/** The run that wrote the file is over. If it did not say so itself, or left its lock behind, it has lost requests. */
function withLastRunEnded(history: History, hasCrashed: boolean): History {
  const { coverage } = history.table;
  const latest = coverage.spans.reduce((time, { until }) => Math.max(time, until), 0);
  const spans = coverage.spans.map((span) =>
    !span.end || (hasCrashed && span.until === latest) ? { ...span, end: 'Crashed' as const } : span,
  );
  return { ...history, table: { ...history.table, coverage: { ...coverage, spans } } };
}
