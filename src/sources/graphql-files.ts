// Reads GraphQL files, and follows their `#import` comments.

import { SignatureError } from '../normalizer/index.js';
import { NOT_UTF_8_FILE } from '../persisted/manifest-format.js';
import { FileError } from '../util/files.js';
import {
  type Definitions,
  hasExecutableDefinition,
  lineStarts,
  type SourceDocument,
  splitDefinitions,
  unknownDefinitions,
} from './document.js';
import type { ImportPaths } from './import-paths.js';
import type { Problems } from './problems.js';
import { languageOf, type SourceFile, type SourceFiles } from './source-files.js';

/** Matches both `#import "./a.graphql"` and `# import A, B from "./a.graphql"`. */
const IMPORT = /^[ \t]*#[ \t]*import\b[^"'\r\n]*["']([^"'\r\n]+)["']/gm;

export interface ReaderContext {
  readonly files: SourceFiles;
  readonly importPaths: ImportPaths;
  readonly problems: Problems;
  readonly lenient: boolean;
}

interface Import {
  readonly importer: SourceDocument;
  readonly specifier: string;
}

export class GraphqlFiles {
  private readonly documents = new Map<SourceFile, SourceDocument>();

  constructor(private readonly context: ReaderContext) {}

  /** Reads each file once. One that fails is reported, and gives a document without definitions. */
  read(file: SourceFile, text?: string): SourceDocument {
    // A chain of imports can be longer than the call stack, so they wait in a list that grows as it is read.
    const pending: Import[] = [];
    const document = this.open(file, pending, text);
    for (const next of pending) this.follow(next, pending);
    return document;
  }

  private open(file: SourceFile, pending: Import[], text?: string): SourceDocument {
    const known = this.documents.get(file);
    if (known) return known;
    const content = text ?? this.readText(file);
    const document: SourceDocument = { file, kind: 'graphql', imports: [], ...this.split(file, content) };
    this.documents.set(file, document);
    if (!document.unknownFragments) {
      for (const [, specifier] of content.matchAll(IMPORT)) pending.push({ importer: document, specifier });
    }
    return document;
  }

  private follow({ importer, specifier }: Import, pending: Import[]): void {
    const { files, importPaths, problems } = this.context;
    const { name, realPath } = importer.file;
    const path = importPaths.find(`./${specifier}`, realPath) ?? importPaths.find(specifier, realPath);
    if (path !== undefined && languageOf(path) === 'graphql') importer.imports.push(this.open(files.at(path), pending));
    else problems.add('warning', name, 'An #import names no GraphQL file, so its fragments are looked up by name.');
  }

  private readText(file: SourceFile): string {
    try {
      return this.context.files.read(file).text;
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      // A listed file is reported when its own turn comes.
      if (!file.isListed) this.context.problems.add('unreadable', file.name, error.reason);
      return '';
    }
  }

  private split(file: SourceFile, text: string): Definitions {
    try {
      return splitDefinitions(text, lineStarts(text), this.context.lenient);
    } catch (error) {
      if (!(error instanceof SignatureError)) throw error;
      const isSchema = error.code === 'NotExecutable' && !file.isNamed && !hasExecutableDefinition(text);
      if (!isSchema) this.report(file, text, error);
      return unknownDefinitions(text);
    }
  }

  private report(file: SourceFile, text: string, { locations: [location] = [], message }: SignatureError): void {
    const isMisread = text.includes('\uFFFD') && !message.includes('UTF-8');
    this.context.problems.add(
      'unreadable',
      location ? `${file.name}:${location.line}:${location.column}` : file.name,
      isMisread ? `${message} ${NOT_UTF_8_FILE}` : message,
      file.isListed,
    );
  }
}
