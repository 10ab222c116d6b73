import { stripIgnoredCharacters } from 'graphql/utilities/stripIgnoredCharacters.js';
import type { Definition, SourceDocument } from './document.js';
import { DocumentError } from './problems.js';

/** One document's definition of a fragment. */
interface Candidate {
  readonly document: SourceDocument;
  /** Empty if the text is not known. Duplicates within a document are all kept, so that signing warns about them. */
  readonly definitions: Definition[];
  /** The text without layout, once it has been compared. */
  tokens?: string;
}

/** Puts an operation together with its fragments, which may be in many documents. */
export class FragmentPool {
  private readonly byName = new Map<string, Candidate[]>();
  private readonly byDocument = new Map<SourceDocument, Map<string, Candidate>>();
  private readonly closures = new Map<SourceDocument, Set<SourceDocument>>();

  /** The documents' fragments can be used by name, without an import. What a client sends shares no fragments. */
  constructor(documents: SourceDocument[]) {
    for (const document of documents.filter(({ kind }) => kind !== 'sent')) {
      for (const [name, candidate] of this.fragmentsOf(document)) {
        const candidates = this.byName.get(name) ?? [];
        candidates.push(candidate);
        this.byName.set(name, candidates);
      }
    }
  }

  /**
   * Returns the operation's text with all the fragments that it reaches. Throws `DocumentError` if a fragment is missing
   * or ambiguous.
   */
  complete(root: SourceDocument, operation: Definition): string {
    const taken = new Map<string, Candidate>();
    // Every equal candidate is followed, because equal texts can spread fragments that differ.
    const reached = new Set<Candidate>([{ document: root, definitions: [operation] }]);
    for (const { document, definitions } of reached) {
      for (const name of new Set(definitions.flatMap(({ spreads }) => spreads))) {
        for (const candidate of this.find(name, document, root)) {
          const first = taken.get(name) ?? candidate;
          checkAgreement(name, first, candidate);
          taken.set(name, first);
          reached.add(candidate);
        }
      }
    }
    return [operation.text, ...Array.from(taken.values(), textOf)].join('\n');
  }

  /** Looks ever further away from the spread, and returns all the candidates at the first distance that has any. */
  private find(name: string, from: SourceDocument, root: SourceDocument): Candidate[] {
    const within = (documents: Iterable<SourceDocument>): Candidate[] =>
      [...documents].flatMap((document) => this.fragmentsOf(document).get(name) ?? []);
    const shared = root.kind === 'sent' ? [] : (this.byName.get(name) ?? []);
    const searches = [
      () => within([from]),
      () => within(this.closureOf(from)),
      () => within(this.closureOf(root)),
      () => shared.filter(({ document }) => document.file === from.file),
      // Code is often generated from GraphQL files, and its copies of their fragments may have fields added.
      () => shared.filter(({ document }) => from.kind === 'graphql' && document.kind === 'graphql'),
      () => shared,
    ];
    for (const search of searches) {
      const candidates = search();
      if (candidates.length > 0) return candidates;
    }
    throw new DocumentError(`Fragment "${name}" is not defined in any file. Name its file or folder too.`);
  }

  /** The document and all that it imports, directly or not. */
  private closureOf(document: SourceDocument): Set<SourceDocument> {
    const known = this.closures.get(document);
    if (known) return known;
    const closure = new Set([document]);
    for (const { imports } of closure) for (const imported of imports) closure.add(imported);
    this.closures.set(document, closure);
    return closure;
  }

  private fragmentsOf(document: SourceDocument): Map<string, Candidate> {
    const known = this.byDocument.get(document);
    if (known) return known;
    const byName = new Map<string, Candidate>();
    for (const name of document.unknownFragments ?? []) byName.set(name, { document, definitions: [] });
    for (const fragment of document.fragments) {
      const candidate = byName.get(fragment.name ?? '') ?? { document, definitions: [] };
      // Interpolation often repeats a fragment, and `gql` drops the repeats.
      const isRepeat =
        document.kind === 'code' &&
        candidate.definitions.some(({ text }) => withoutLayout(text) === withoutLayout(fragment.text));
      if (!isRepeat) candidate.definitions.push(fragment);
      byName.set(fragment.name ?? '', candidate);
    }
    this.byDocument.set(document, byName);
    return byName;
  }
}

function checkAgreement(name: string, first: Candidate, other: Candidate): void {
  if (other.definitions.length === 0) {
    throw new DocumentError(`The text of fragment "${name}" in ${other.document.file.name} is not known.`);
  }
  if (first !== other && tokensOf(first) !== tokensOf(other)) {
    throw new DocumentError(
      `Fragment "${name}" differs between ${locationOf(first)} and ${locationOf(other)}. Rename one, or sign them apart.`,
    );
  }
}

function locationOf({ document: { file, kind }, definitions: [{ line }] }: Candidate): string {
  return kind === 'code' ? `${file.name}:${line}` : file.name;
}

function textOf({ definitions }: Candidate): string {
  return definitions.map(({ text }) => text).join('\n');
}

function tokensOf(candidate: Candidate): string {
  candidate.tokens ??= withoutLayout(textOf(candidate));
  return candidate.tokens;
}

function withoutLayout(text: string): string {
  try {
    return stripIgnoredCharacters(text);
  } catch {
    // graphql's lexer refuses some nonstandard syntax. Such texts agree only if they are identical.
    return text.trim();
  }
}
