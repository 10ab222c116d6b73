// Reads manifests, and tells them from the other JSON files that a folder holds.

import { outline } from '../normalizer/index.js';
import { APOLLO_FORMAT, type Manifest, ManifestError, readManifest } from '../persisted/manifest-format.js';
import type { SourceDocument } from './document.js';
import { seemsToHoldOperations } from './heuristics.js';
import type { Problems } from './problems.js';
import type { SourceFile } from './source-files.js';

/** A message such as `{count}` or `{count, plural, other {items}}` is also a valid GraphQL document. */
const PLACEHOLDER = /^\s*\{\s*\w+\s*[},]/;
const HASH = /^(?:sha256:.+|[\da-f]{16,})$/i;
/** How a manifest begins: with its list of operations, or with an id and a document. A request begins with `query`. */
const MANIFEST_START =
  /^[^[]{0,500}"operations"\s*:|^[\s[{]*"(?!query")[^"]+"\s*[:,]\s*"(?:query|mutation|subscription)\b/;

export function readManifestFile(file: SourceFile, bytes: Buffer, text: string, problems: Problems): SourceDocument[] {
  try {
    const manifest = readManifest(bytes, file.name);
    if (file.isNamed || isManifest(manifest)) return documentsOf(file, manifest, problems);
  } catch (error) {
    if (!(error instanceof ManifestError)) throw error;
    if (file.isNamed || isBrokenManifest(text)) {
      problems.add('unreadable', file.name, error.message, true);
      return [];
    }
  }
  if (seemsToHoldOperations(text))
    problems.add('unsupported', file.name, 'It seems to hold operations, but is no manifest.');
  return [];
}

function isManifest({ isUnmistakable, entries, broken }: Manifest): boolean {
  if (isUnmistakable) return true;
  const isOperation = entries.some(({ writtenId, document }) => HASH.test(writtenId) || !PLACEHOLDER.test(document));
  return isOperation && entries.length > broken.length;
}

function isBrokenManifest(text: string): boolean {
  // A JSON Schema or a config file may name the format too, but not as the value of `format`.
  const namesFormat = new RegExp(String.raw`\bformat\W{1,8}${APOLLO_FORMAT}`).test(text);
  return namesFormat || (MANIFEST_START.test(text) && seemsToHoldOperations(text));
}

function documentsOf(file: SourceFile, { entries, broken, hasIds }: Manifest, problems: Problems): SourceDocument[] {
  for (const { position, cause } of broken) {
    problems.add('unreadable', file.name, `entry ${position} is broken: ${cause}.`, true);
  }
  return entries.map(({ writtenId, clientName, document }) => ({
    file,
    kind: 'sent',
    imports: [],
    id: hasIds ? writtenId : undefined,
    clientName,
    ...outline(document, true),
  }));
}
