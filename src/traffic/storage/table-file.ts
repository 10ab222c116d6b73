import { open, readFile, rename, rm } from 'node:fs/promises';
import { Ajv } from 'ajv';
import type { Logger } from 'pino';
import { FileError, toFileError } from '../../util/files.js';
import { jsonInPieces } from '../../util/format.js';
import { array, boolean, integer, object, oneOf } from '../../util/json-schema.js';
import { STORED_UNLISTED } from '../summary/counts.js';
import { STORED_OPERATION } from '../summary/operation.js';
import type { OperationTable, StoredTable } from '../summary/summary.js';

const FORMAT = 'graphql-signature-table';
/** Every later release must be able to read a file of this version. */
const VERSION = 1;
const SAVE_INTERVAL_MS = 30_000;
/** A disk can be emptied while the service runs. Any other failure at the start is a mistake in the setting. */
const DISK_FULL_CODES = ['ENOSPC', 'EDQUOT', 'EFBIG'];

interface TableFileContent extends StoredTable {
  /** Whether it was written at shutdown. Otherwise the process went on, and what it saw afterwards is lost. */
  readonly isFinal: boolean;
}

const isTableFile = new Ajv().compile<TableFileContent>(
  object({
    format: oneOf([FORMAT]),
    version: integer({ minimum: 1, maximum: VERSION }),
    since: integer({ minimum: 0, maximum: 8e15 }),
    isFinal: boolean(),
    unlisted: STORED_UNLISTED,
    operations: array(STORED_OPERATION),
  }),
);

/** Keeps a table of operations in a file, across restarts. */
export class TableFile {
  private timer: NodeJS.Timeout | undefined;
  private saving: Promise<void> = Promise.resolve();
  private lastFailure: string | undefined;

  constructor(
    private readonly path: string,
    private readonly table: OperationTable,
    private readonly log: Logger,
  ) {}

  /** Loads the file if there is one. Rejects with a `FileError` if the path cannot be used. */
  async start(): Promise<void> {
    await this.load();
    // Saving at once marks the file as not final, so that a crash before the next save is noticed too.
    await this.write(false).catch((error: NodeJS.ErrnoException) => {
      if (DISK_FULL_CODES.includes(error.code ?? '')) return this.logFailure(error);
      throw new FileError(this.path, `It cannot be written (${error.code}). Its folder must exist and be writable.`);
    });
    this.timer = setInterval(() => this.save(false), SAVE_INTERVAL_MS).unref();
  }

  close(): Promise<void> {
    clearInterval(this.timer);
    return this.save(true);
  }

  private async load(): Promise<void> {
    const text = await readFile(this.path, 'utf8').catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw toFileError(this.path, error);
    });
    if (text === undefined) return;
    const content = parseOrUndefined(text);
    if (!isTableFile(content)) return this.setAside();
    const startedAt = this.table.since;
    this.table.restore(content);
    if (!content.isFinal) this.table.since = startedAt;
    const message = content.isFinal
      ? 'Loaded the table of operations'
      : 'Loaded the table of operations; its last requests were not saved, so "since" starts again';
    this.log[content.isFinal ? 'info' : 'warn']({ file: this.path, operations: this.table.entries.size }, message);
  }

  private async setAside(): Promise<void> {
    const movedTo = `${this.path}.damaged-${Date.now()}`;
    await rename(this.path, movedTo).catch((error) => Promise.reject(toFileError(this.path, error)));
    this.log.error(
      { file: this.path, movedTo },
      'The table of operations is damaged or from a later version; starting with an empty one',
    );
  }

  /** Saves run one after another, because they share a temporary file. */
  private save(isFinal: boolean): Promise<void> {
    this.saving = this.saving.then(() => this.write(isFinal)).catch((error) => this.logFailure(error));
    return this.saving;
  }

  /** The old file is replaced only by a whole new one that has reached the disk. */
  private async write(isFinal: boolean): Promise<void> {
    const temporary = `${this.path}.tmp`;
    const { operations, ...rest } = this.table.toStored();
    const file = await open(temporary, 'w', 0o600);
    try {
      for (const piece of jsonInPieces(
        { format: FORMAT, version: VERSION, isFinal, ...rest },
        'operations',
        operations,
      ))
        await file.writeFile(piece);
      await file.sync();
      await file.close();
      await rename(temporary, this.path);
      this.lastFailure = undefined;
    } catch (error) {
      await file.close();
      await rm(temporary, { force: true });
      throw error;
    }
  }

  private logFailure({ code, name }: NodeJS.ErrnoException): void {
    const cause = code ?? name;
    if (cause !== this.lastFailure)
      this.log.error({ file: this.path, cause }, 'Cannot save the table of operations; the last saved one stays');
    this.lastFailure = cause;
  }
}

function parseOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
