import { stripIgnoredCharacters } from 'graphql/utilities/stripIgnoredCharacters.js';
import type { Definition, SourceDocument } from './document.js';
import { DocumentError } from './problems.js';
import type { SourceFile } from './source-files.js';

/** One document's definition of a fragment. */
interface Candidate {
  readonly id: number;
  readonly document: SourceDocument;
  /** Empty if the text is not known. Duplicates within a document are all kept, so that signing warns about them. */
  readonly definitions: Definition[];
  /** The text without layout, once it has been compared. */
  tokens?: string;
}

/**
 * The definitions that a spread may mean, which all have the same text. A fragment can have thousands of copies, so they
 * are compared and followed once for all operations.
 */
interface Copies {
  readonly candidates: Candidate[];
  readonly spreads: Map<string, Spread>;
}

/** Where the copies of a definition find a fragment that they spread. */
interface Spread {
  /** What they find in their own documents and those documents' imports. */
  readonly near: Copies | undefined;
  /** The documents that find nothing there. */
  readonly others: SourceDocument[];
  /** What the others find by name alone, once that was needed. */
  far?: Copies | undefined;
}

/** Where a fragment can be used by its name alone. */
type Reach = SourceFile | 'graphql' | 'all';

/** Puts an operation together with its fragments, which may be in many documents. */
export class FragmentPool {
  private readonly shared = new Map<string, Map<Reach, Candidate[]>>();
  /** This also has the fragments of files that are only imported. */
  private readonly byName = new Map<string, Candidate[]>();
  private readonly byDocument = new Map<SourceDocument, Map<string, Candidate>>();
  private readonly copiesByList = new WeakMap<Candidate[], Copies>();
  private readonly copiesByIds = new Map<string, Copies>();
  private nextId = 0;

  /** The documents' fragments can be used by name, without an import. What a client sends shares no fragments. */
  constructor(documents: SourceDocument[]) {
    const written = documents.filter(({ kind }) => kind !== 'sent');
    for (const document of withImports(written)) {
      for (const [name, candidate] of this.fragmentsOf(document)) append(this.byName, name, candidate);
    }
    for (const document of written) {
      for (const [name, candidate] of this.fragmentsOf(document)) {
        const byReach = this.shared.get(name) ?? new Map<Reach, Candidate[]>();
        for (const reach of reachesOf(document)) append(byReach, reach, candidate);
        this.shared.set(name, byReach);
      }
    }
  }

  /**
   * Returns the operation's text with all the fragments that it reaches. Throws `DocumentError` if a fragment is missing
   * or ambiguous.
   */
  complete(root: SourceDocument, operation: Definition): string {
    const taken = new Map<string, Candidate>();
    const start = { id: -1, document: root, definitions: [operation] };
    // Every copy is followed, because equal texts can spread fragments that differ.
    const reached = new Set<Copies>([{ candidates: [start], spreads: new Map() }]);
    for (const from of reached) {
      for (const name of new Set(from.candidates[0].definitions.flatMap(({ spreads }) => spreads))) {
        for (const copies of this.find(name, from, root)) {
          const first = taken.get(name) ?? copies.candidates[0];
          checkAgreement(name, first, copies.candidates[0]);
          taken.set(name, first);
          reached.add(copies);
        }
      }
    }
    return [operation.text, ...Array.from(taken.values(), textOf)].join('\n');
  }

  /** Looks ever further away from the spread: in its own imports, in those of the operation, and then by name. */
  private find(name: string, from: Copies, root: SourceDocument): Copies[] {
    const spread = from.spreads.get(name) ?? this.findNear(name, from);
    from.spreads.set(name, spread);
    const near = spread.near ? [spread.near] : [];
    if (spread.others.length === 0) return near;
    const far = this.copiesOf(name, [this.importedBy(root, name)]) ?? this.findFar(name, spread);
    return [...near, far];
  }

  private findNear(name: string, { candidates }: Copies): Spread {
    const lists = candidates.map(({ document }) => this.importedBy(document, name));
    const others = candidates.filter((_, index) => lists[index].length === 0).map(({ document }) => document);
    return { near: this.copiesOf(name, lists), others };
  }

  private findFar(name: string, spread: Spread): Copies {
    const nearest = (document: SourceDocument): Candidate[] =>
      reachesOf(document)
        .map((reach) => this.shared.get(name)?.get(reach))
        .find(Boolean) ?? [];
    spread.far ??= this.copiesOf(name, spread.others.map(nearest));
    if (spread.far) return spread.far;
    throw new DocumentError(`Fragment "${name}" is not defined in any file. Name its file or folder too.`);
  }

  /** The document's own definition, or else those in all that it imports, directly or not. */
  private importedBy(document: SourceDocument, name: string): Candidate[] {
    const own = this.fragmentsOf(document).get(name);
    if (own || document.kind === 'sent') return own ? [own] : [];
    const all = this.byName.get(name) ?? [];
    // Most names have one definition, and then a long chain of imports need not be walked.
    if (all.length <= 1) return all;
    return [...withImports([document])].flatMap((imported) => this.fragmentsOf(imported).get(name) ?? []);
  }

  /** The same candidates always give the same object, so a cycle of fragments ends. Throws if they differ. */
  private copiesOf(name: string, lists: Candidate[][]): Copies | undefined {
    const distinct = [...new Set(lists)];
    const candidates = distinct.length === 1 ? distinct[0] : [...new Set(distinct.flat())];
    if (candidates.length === 0) return undefined;
    const known = this.copiesByList.get(candidates);
    if (known) return known;
    for (const candidate of candidates) checkAgreement(name, candidates[0], candidate);
    const ids = Uint32Array.from(candidates, ({ id }) => id)
      .sort()
      .join();
    const copies = this.copiesByIds.get(ids) ?? { candidates, spreads: new Map() };
    this.copiesByIds.set(ids, copies);
    this.copiesByList.set(candidates, copies);
    return copies;
  }

  private fragmentsOf(document: SourceDocument): Map<string, Candidate> {
    const known = this.byDocument.get(document);
    if (known) return known;
    const byName = new Map<string, Candidate>();
    const create = (): Candidate => ({ id: this.nextId++, document, definitions: [] });
    for (const name of document.unknownFragments ?? []) byName.set(name, create());
    for (const fragment of document.fragments) {
      const candidate = byName.get(fragment.name ?? '') ?? create();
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

/** The nearest comes first. */
function reachesOf({ file, kind }: SourceDocument): Reach[] {
  if (kind === 'sent') return [];
  // Code is often generated from GraphQL files, and its copies of their fragments may have fields added.
  return kind === 'graphql' ? [file, 'graphql', 'all'] : [file, 'all'];
}

function withImports(documents: SourceDocument[]): Set<SourceDocument> {
  const closure = new Set(documents);
  for (const { imports } of closure) for (const imported of imports) closure.add(imported);
  return closure;
}

function append<Key>(lists: Map<Key, Candidate[]>, key: Key, candidate: Candidate): void {
  const list = lists.get(key) ?? [];
  list.push(candidate);
  lists.set(key, list);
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
