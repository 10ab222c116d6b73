// Finds the file that an import names. Packages are not looked up.

import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { createPathsMatcher, getTsconfig } from 'get-tsconfig';

const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs', '.graphql', '.gql'];

type AliasMatcher = (specifier: string) => string[];

export class ImportPaths {
  private readonly matchers = new Map<string, AliasMatcher | undefined>();
  private readonly configCache = new Map<string, string>();

  /** Follows a relative path, or an alias from the nearest `tsconfig.json` or `jsconfig.json`. */
  find(specifier: string, importer: string): string | undefined {
    const folder = dirname(importer);
    const bases = specifier.startsWith('.')
      ? [resolve(folder, specifier)]
      : (this.matcherFor(folder)?.(specifier) ?? []);
    return bases.flatMap(candidatesFor).find(isFile);
  }

  private matcherFor(folder: string): AliasMatcher | undefined {
    if (!this.matchers.has(folder)) this.matchers.set(folder, this.readMatcher(folder));
    return this.matchers.get(folder);
  }

  private readMatcher(folder: string): AliasMatcher | undefined {
    try {
      const [config] = ['tsconfig.json', 'jsconfig.json']
        .flatMap((name) => getTsconfig(folder, name, this.configCache) ?? [])
        .sort((a, b) => dirname(b.path).length - dirname(a.path).length);
      return (config && createPathsMatcher(config)) ?? undefined;
    } catch {
      // A config often extends a package that is not installed. What then stays unresolved is reported where it is used.
      return undefined;
    }
  }
}

function candidatesFor(base: string): string[] {
  // TypeScript imports `a.ts` under the name `a.js`.
  const stem = base.replace(/\.[cm]?jsx?$/, '');
  return [base, ...[stem, join(base, 'index')].flatMap((path) => EXTENSIONS.map((extension) => path + extension))];
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}
