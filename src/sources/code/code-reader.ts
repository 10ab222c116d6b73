// Reads the GraphQL documents in JavaScript and TypeScript files. The code is parsed, and never run.

import { SignatureError } from '../../normalizer/index.js';
import {
  type Definitions,
  hasExecutableDefinition,
  lineStarts,
  type SourceDocument,
  splitDefinitions,
  unknownDefinitions,
} from '../document.js';
import type { GraphqlFiles, ReaderContext } from '../graphql-files.js';
import { HOUDINI_PACKAGE } from '../houdini.js';
import type { RelayArtifact } from '../relay.js';
import type { SourceFile } from '../source-files.js';
import type { Unmarked } from '../unmarked.js';
import { type Rendered, render } from './render.js';
import { Resolver } from './resolver.js';
import type { Template } from './values.js';

const RELAY_PACKAGE = /(?:^|[/-])relay(?:$|[/-])/;
const SCHEMA_START = /^(?:\s|#[^\n]*\n)*(?:"|(?:extend|schema|type|interface|union|enum|input|scalar|directive)\b)/;
const FIRST_FRAGMENT_HEAD = /^(?:[\s,]|#.*[\r\n])*fragment\b(?:[^{#]|#.*[\r\n])*/;
const BUILT_AT_RUN_TIME = 'The document is built at run time, so its text is not known.';

export interface CodeFindings {
  readonly documents: SourceDocument[];
  readonly artifacts: RelayArtifact[];
  readonly unmarked: Unmarked[];
}

export class CodeReader {
  private readonly resolver: Resolver;
  private readonly renderings = new Map<Template, Rendered>();
  private readonly documents = new Map<Template, SourceDocument>();
  private readonly copied = new Set<Template>();
  private readonly relayFiles = new Set<SourceFile>();
  private readonly houdiniFiles = new Set<SourceFile>();

  constructor(
    private readonly context: ReaderContext,
    private readonly graphqlFiles: GraphqlFiles,
    private readonly maxLength: number,
  ) {
    this.resolver = new Resolver(context);
  }

  read(files: SourceFile[]): CodeFindings {
    const modules = files.flatMap((file) => {
      const module = this.resolver.readListed(file);
      if (module?.specifiers.some((name) => RELAY_PACKAGE.test(name))) this.relayFiles.add(file);
      if (module?.specifiers.some((name) => HOUDINI_PACKAGE.test(name))) this.houdiniFiles.add(file);
      return module ?? [];
    });
    const marked = modules.flatMap((module) => module.marked.toSorted((a, b) => a.line - b.line));
    // All are rendered first, because a template that another one copies in is only a piece of a document.
    for (const template of marked) this.render(template);
    const documents = marked.filter((template) => !this.copied.has(template)).map((one) => this.documentOf(one));
    this.linkImports();
    for (const template of modules.flatMap(({ strings }) => strings)) this.render(template);
    const unmarked = modules.flatMap((module) =>
      [
        ...module.strings.filter((one) => !this.copied.has(one)).map((one) => this.unmarkedOf(one)),
        ...module.trees,
      ].sort((a, b) => a.line - b.line),
    );
    return { documents, artifacts: modules.flatMap(({ artifacts }) => artifacts), unmarked };
  }

  private unmarkedOf(template: Template): Unmarked {
    const { text, gaps, imports, isTooLarge } = this.render(template);
    const isKnown = gaps.length + imports.length === 0 && !isTooLarge;
    return { file: template.file, line: template.line, isSyntaxTree: false, text: isKnown ? text : undefined };
  }

  private render(template: Template): Rendered {
    const rendered = this.renderings.get(template) ?? render(template, this.resolver, this.maxLength);
    this.renderings.set(template, rendered);
    for (const piece of rendered.copied) this.copied.add(piece);
    return rendered;
  }

  /** Following an import can add a document to the map, and the loop then reaches that one too. */
  private linkImports(): void {
    for (const [template, { imports }] of this.documents) {
      for (const imported of this.render(template).imports) {
        imports.push(imported.kind === 'file' ? this.graphqlFiles.read(imported.file) : this.documentOf(imported));
      }
    }
  }

  private documentOf(template: Template): SourceDocument {
    const { file, mark } = template;
    const document = this.documents.get(template) ?? {
      file,
      kind: 'code',
      imports: [],
      graphqlTag: mark === 'graphql' ? { isRelay: this.relayFiles.has(file) } : undefined,
      importsHoudini: this.houdiniFiles.has(file),
      ...this.split(template),
    };
    this.documents.set(template, document);
    return document;
  }

  private split(template: Template): Definitions {
    const { text, lines, gaps, isTooLarge } = this.render(template);
    const fail = (line: number, cause: string): Definitions => {
      const { name, isListed, isNamed } = template.file;
      const isSchema = SCHEMA_START.test(text) && !hasExecutableDefinition(text);
      if (isListed && !isSchema) this.context.problems.add('unresolved', `${name}:${line}`, cause, isNamed);
      return unknownDefinitions(text);
    };
    if (isTooLarge) return fail(template.line, 'The document is too large once its interpolations are filled in.');
    const innerGap = gaps.find(({ isBetweenDefinitions }) => !isBetweenDefinitions);
    if (innerGap) return fail(innerGap.line, BUILT_AT_RUN_TIME);
    try {
      const definitions = splitDefinitions(
        template.mark === 'call' ? withoutUnmask(text) : text,
        lines,
        this.context.lenient,
      );
      return gaps.length === 0 || explainsGaps(definitions) ? definitions : fail(gaps[0].line, BUILT_AT_RUN_TIME);
    } catch (error) {
      if (!(error instanceof SignatureError)) throw error;
      if (gaps.length > 0) return fail(gaps[0].line, BUILT_AT_RUN_TIME);
      // Text without a brace holds no selections. It may be a URL, as in `app.graphql('/api')`.
      if (!text.includes('{')) return unknownDefinitions(text);
      const [{ line, column } = { line: 1, column: 1 }] = error.locations ?? [];
      const offset = (lineStarts(text).at(line - 1)?.offset ?? 0) + column - 1;
      return fail(lines.findLast((start) => start.offset <= offset)?.line ?? template.line, error.message);
    }
  }
}

/** gql.tada's function removes `@_unmask` from the fragment that a text begins with. Spaces keep the offsets right. */
function withoutUnmask(text: string): string {
  return text.replace(FIRST_FRAGMENT_HEAD, (head) => head.replace(/@\s*_unmask\b/g, (mark) => ' '.repeat(mark.length)));
}

/**
 * Whether the unknown interpolations between definitions can be taken for fragments, which are then looked up by name.
 * Otherwise they may hold the operation itself.
 */
function explainsGaps({ operations, fragments }: Definitions): boolean {
  const own = new Set(fragments.map(({ name }) => name));
  return operations.length > 0 || fragments.some(({ spreads }) => spreads.some((name) => !own.has(name)));
}
