// Finds the operations in files and folders: in GraphQL files, in code and in manifests.

import { type Cost, DEFAULT_LIMITS } from '../normalizer/index.js';
import { startsLikeJson } from '../persisted/manifest-format.js';
import { FileError } from '../util/files.js';
import { asSentBy, type ClientName } from './clients.js';
import type { Definition, SourceDocument } from './document.js';
import { FragmentPool } from './fragments.js';
import { GraphqlFiles, type ReaderContext } from './graphql-files.js';
import { seemsToHoldOperations } from './heuristics.js';
import { HoudiniProjects, NOT_WHAT_HOUDINI_SENDS } from './houdini.js';
import { ImportPaths } from './import-paths.js';
import { readManifestFile } from './manifest-files.js';
import { DocumentError, Problems, type SourceProblem } from './problems.js';
import { applyRelayArtifacts } from './relay.js';
import { languageOf, type SourceFile, SourceFiles, TooLargeError } from './source-files.js';
import { reportUnmarked, type Unmarked } from './unmarked.js';

export interface FindOptions {
  /** Their `textBytes` bounds the text that interpolation builds for one template. */
  readonly limits?: Readonly<Cost> | undefined;
  /** Changes each operation from source as this client does before sending it. */
  readonly client?: ClientName | undefined;
  readonly lenient?: boolean | undefined;
  /** Files that the caller has read as something else. */
  readonly except?: ReadonlySet<string> | undefined;
}

export interface FoundOperation {
  /** One operation and the fragments that it reaches. It may have nonstandard syntax, so read it leniently. */
  readonly document: string;
  readonly operationName: string | null;
  readonly file: string;
  /** Undefined for a manifest's entry. */
  readonly line: number | undefined;
  /** The file, and for code also the line, as in `src/Shelf.tsx:12`. */
  readonly location: string;
  readonly id: string | undefined;
  readonly clientName: string | undefined;
  /** The file that Relay's compiler made, when the text comes from there. */
  readonly generatedFile: string | undefined;
}

export interface FoundOperations {
  readonly operations: FoundOperation[];
  readonly problems: SourceProblem[];
  /** The given paths under which no operation, fragment or problem was found. */
  readonly emptyPaths: string[];
  /** The numbers of problems by kind. Unless all are zero, `operations` may be incomplete. */
  readonly unaccounted: Record<Exclude<SourceProblem['kind'], 'warning'>, number>;
}

/** The path `-` is standard input. Bad input is returned among the problems, and nothing is printed. */
export async function findOperations(paths: string[], options: FindOptions = {}): Promise<FoundOperations> {
  const problems = new Problems();
  const files = await SourceFiles.list(paths);
  const context = { files, problems, importPaths: new ImportPaths(), lenient: options.lenient ?? false };
  const { documents, unmarked } = await readDocuments(context, options);
  const pool = new FragmentPool(documents);
  reportUnmarked(unmarked, documents, pool, problems);
  const houdini = new HoudiniProjects();
  const operations = documents.flatMap((document) => {
    const isHoudini = houdini.owns(document);
    const client = isHoudini ? undefined : options.client;
    const found = document.operations.flatMap((one) => assemble(document, one, pool, client, problems) ?? []);
    if (isHoudini) for (const one of found) problems.add('unresolved', labelOf(one), NOT_WHAT_HOUDINI_SENDS);
    return found;
  });
  const emptyPaths = findEmptyPaths(context, documents, options.except);
  // Among several paths, one that is mistaken would otherwise go unnoticed.
  if (operations.length > 0)
    for (const path of emptyPaths) problems.add('warning', path, 'No operation or fragment was found there.');
  const unaccounted = {
    unresolved: problems.count('unresolved'),
    unreadable: problems.count('unreadable'),
    unsupported: problems.count('unsupported'),
  };
  return { operations, problems: problems.list, emptyPaths, unaccounted };
}

async function readDocuments(
  context: ReaderContext,
  { limits = DEFAULT_LIMITS, except }: FindOptions,
): Promise<{ documents: SourceDocument[]; unmarked: Unmarked[] }> {
  const { files, problems } = context;
  const graphqlFiles = new GraphqlFiles(context);
  const codeFiles: SourceFile[] = [];
  const documents = files.listed.flatMap((file) => {
    if (file instanceof FileError)
      return reportUnreadable(file, files.byPath.has(file.file) || !languageOf(file.file), problems);
    if (except?.has(file.name)) return [];
    if (languageOf(file.name) !== 'code') return readFile(file, graphqlFiles, context);
    codeFiles.push(file);
    return [];
  });
  if (codeFiles.length === 0) return { documents, unmarked: [] };
  // The parser is large, so it is loaded only when there is code.
  const { CodeReader } = await import('./code/code-reader.js');
  const code = new CodeReader(context, graphqlFiles, limits.textBytes).read(codeFiles);
  const all = applyRelayArtifacts([...documents, ...code.documents], code.artifacts, problems);
  const order = new Map(files.listed.map((file, index) => [file, index]));
  all.sort((a, b) => (order.get(a.file) ?? 0) - (order.get(b.file) ?? 0));
  return { documents: all, unmarked: code.unmarked };
}

function readFile(file: SourceFile, graphqlFiles: GraphqlFiles, { files, problems }: ReaderContext): SourceDocument[] {
  try {
    const { bytes, text } = files.read(file);
    const language = languageOf(file.name);
    if (!language && !file.isNamed) {
      if (seemsToHoldOperations(text)) {
        problems.add('unsupported', file.name, 'It seems to hold operations, but its language is not read.');
      }
      return [];
    }
    const isJson = language === 'json' || startsLikeJson(text);
    return isJson ? readManifestFile(file, bytes, text, problems) : [graphqlFiles.read(file, text)];
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return reportUnreadable(error, file.isNamed, problems);
  }
}

function reportUnreadable(error: FileError, isError: boolean, problems: Problems): never[] {
  const language = languageOf(error.file);
  // Huge JSON in a folder is more often data than a manifest.
  const isExpected = language === 'graphql' || (language === 'json' && !(error instanceof TooLargeError));
  problems.add('unreadable', error.file, error.reason, isError || isExpected);
  return [];
}

function assemble(
  source: SourceDocument,
  operation: Definition,
  pool: FragmentPool,
  client: ClientName | undefined,
  problems: Problems,
): FoundOperation | undefined {
  const { file, kind, id, clientName, generatedFile, graphqlTag } = source;
  const { name: operationName, line } = operation;
  const isCode = languageOf(file.name) === 'code';
  const location = isCode ? `${file.name}:${line}` : file.name;
  const label = labelOf({ location, id, operationName });
  try {
    const written = pool.complete(source, operation);
    const document = client && kind !== 'sent' && !graphqlTag?.isRelay ? asSentBy(client, written) : written;
    if (document) return { document, operationName, file: file.name, line, location, id, clientName, generatedFile };
    problems.add('warning', label, 'It has only @client fields, so it is never sent.');
  } catch (error) {
    if (!(error instanceof DocumentError)) throw error;
    problems.add('unresolved', label, error.message, file.isNamed || !isCode);
  }
  return undefined;
}

/** Names an operation at the start of a message. */
export function labelOf({
  location,
  id,
  operationName,
}: Pick<FoundOperation, 'location' | 'id' | 'operationName'>): string {
  return `${location}: ${id ?? operationName ?? 'unnamed operation'}`;
}

function findEmptyPaths(
  { files, problems }: ReaderContext,
  documents: SourceDocument[],
  except?: ReadonlySet<string>,
): string[] {
  const fruitful = new Set(
    documents.flatMap(({ file, operations, fragments, generatedFile }) =>
      operations.length + fragments.length > 0 ? [file.name, generatedFile] : [],
    ),
  );
  return [...files.byPath].flatMap(([path, below]) => {
    const isReported = problems.list.some(({ message }) => message.startsWith(`${path}:`));
    return isReported || below.some(({ name }) => fruitful.has(name) || except?.has(name)) ? [] : [path];
  });
}
