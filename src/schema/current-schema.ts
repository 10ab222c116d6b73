import type { Logger } from 'pino';
import { Schema } from '../normalizer/index.js';
import { explainFileError, FileError } from '../util/file-errors.js';
import { FileWatch } from '../util/file-watcher.js';
import { runOffLoop } from '../util/worker-thread.js';
import { listSchemaFiles } from './files.js';
import type { Loaded } from './schema.worker.js';

/** Once it is started, `use` is called with each good version. */
export function watchSchema(path: string, log: Logger, use: (schema: Schema) => void): FileWatch {
  return new FileWatch(
    () => listSchemaFiles(path),
    async (versions) => {
      const loaded = await runOffLoop<Loaded>('schema/schema.worker.js', { path, files: [...versions.keys()] });
      if ('reason' in loaded) throw new FileError(loaded.file, loaded.reason);
      use(new Schema(loaded));
      log.info({ schemaId: loaded.id }, 'Loaded the schema');
    },
    (error) => {
      const { file, reason } = explainFileError(path, error);
      log.error({ file, reason }, 'Cannot read the schema; its last good version still serves');
    },
  );
}
