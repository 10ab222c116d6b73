// Houdini adds key fields, `__typename` and `pageInfo` by its schema and config, so its documents are not what it sends.

import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { SourceDocument } from './document.js';

export const HOUDINI_PACKAGE = /^\$houdini(?:$|\/)|^houdini(?:$|-(?:svelte|react)\b)/;
export const NOT_WHAT_HOUDINI_SENDS =
  'It is taken as written, but Houdini adds fields to what it sends, so it does not match traffic.';

const ROUTE_FILE = /^\+(?:page|layout)\.(?:gql|graphql)$/;
const CONFIG_FILES = ['js', 'mjs', 'cjs', 'ts'].map((extension) => `houdini.config.${extension}`);

export class HoudiniProjects {
  private readonly folders = new Map<string, boolean>();

  owns({ kind, file, importsHoudini }: SourceDocument): boolean {
    if (kind === 'sent' || file.name === '-') return false;
    return importsHoudini || ROUTE_FILE.test(basename(file.name)) || this.hasConfig(dirname(file.realPath));
  }

  /** Looks upwards, as far as the root of the folder's package. */
  private hasConfig(folder: string): boolean {
    const has = (name: string): boolean => existsSync(join(folder, name));
    const parent = dirname(folder);
    const result =
      this.folders.get(folder) ??
      (CONFIG_FILES.some(has) || (parent !== folder && !has('package.json') && this.hasConfig(parent)));
    this.folders.set(folder, result);
    return result;
  }
}
