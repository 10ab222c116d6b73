import type { Logger } from 'pino';
import { Schema } from '../normalizer/index.js';
import { FileWatcher } from '../util/file-watcher.js';
import { type FileVersions, listFiles, toFileError } from '../util/files.js';
import { withWorker } from '../util/worker-thread.js';
import type { LoadedSchema, SchemaFiles } from './schema.worker.js';
import { UsageAnalyzer } from './usage-analyzer.js';

const SCHEMA_FILE = /\.(?:graphqls?|gql|sdl|json)$/i;

/** The service's schema, kept up to date with its files. Everything that needs the schema reads `value` each time. */
export class CurrentSchema {
  /** Undefined if the service has no schema. */
  value: Schema | undefined = undefined;
  /** Answers questions about field usage under the same version of the schema. */
  analyzer: UsageAnalyzer | undefined = undefined;
  private watcher: FileWatcher | undefined;

  /** Loads the schema, and again whenever its files change. Rejects with a `FileError` if the first load fails. */
  async watch(path: string, log: Logger): Promise<void> {
    this.watcher = new FileWatcher({
      list: () => listSchemaFiles(path),
      load: async (versions) => {
        const { data, source, assumptions } = await readOnWorker(path, versions);
        this.value = new Schema(data);
        // The earlier analyzer may still be answering a question. Its worker ends by itself when it is idle.
        this.analyzer = new UsageAnalyzer(source);
        if (assumptions.length > 0)
          log.warn({ assumptions }, 'The schema is incomplete or not standard, so parts of it were assumed');
        log.info({ schemaId: this.value.id }, 'Loaded the schema');
      },
      onError: (error) => {
        const { file, reason } = toFileError(path, error);
        log.error({ file, reason }, 'Cannot read the schema; its last good version still serves');
      },
    });
    await this.watcher.start();
  }

  async close(): Promise<void> {
    this.watcher?.close();
    await this.analyzer?.close();
  }
}

/** Loads a schema once, for a command. Rejects with a `FileError`. */
export async function loadSchema(path: string): Promise<LoadedSchema> {
  return readOnWorker(path, await listSchemaFiles(path));
}

/** In a folder that has SDL, JSON files are something else, such as `package.json`. */
async function listSchemaFiles(path: string): Promise<FileVersions> {
  const all = await listFiles(path, (name) => SCHEMA_FILE.test(name));
  const sdl = new Map([...all].filter(([file]) => !/\.json$/i.test(file)));
  return sdl.size > 0 ? sdl : all;
}

/** Reading a large schema takes up to a second, which must not delay requests. */
function readOnWorker(path: string, versions: FileVersions): Promise<LoadedSchema> {
  const input = { path, files: [...versions.keys()] };
  return withWorker<SchemaFiles, LoadedSchema>(new URL('./schema.worker.js', import.meta.url), (thread) =>
    thread.call(input),
  );
}
