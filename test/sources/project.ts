import { join, sep } from 'node:path';
import { normalize } from '../../src/index.js';
import { type FindOptions, findOperations } from '../../src/sources/find-operations.js';
import { useFolder } from '../support/folder.js';

/** Gives a function that writes a small project and finds its operations. In its files, `#{` stands for `${`. */
export function useProjects() {
  const folder = useFolder();
  let count = 0;
  return async (files: Record<string, unknown>, paths = ['.'], options: FindOptions = {}) => {
    const name = `project${count++}`;
    for (const [file, content] of Object.entries(files)) {
      folder.write(join(name, file), typeof content === 'string' ? content.replaceAll('#{', '${') : content);
    }
    const root = join(folder.path, name) + sep;
    const found = await findOperations(
      paths.map((path) => (path === '.' ? root : root + path)),
      options,
    );
    const short = (text: string) => text.replaceAll(root, '');
    return {
      ...found,
      root,
      /** Each operation as its location and normalized text. */
      found: found.operations.map(
        ({ location, document }) => `${short(location)} ${normalize(document, { lenient: true })}`,
      ),
      said: found.problems.map(({ kind, isError, message }) => `${kind}${isError ? '!' : ''} ${short(message)}`),
    };
  };
}
