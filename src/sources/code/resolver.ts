// Follows variables, properties and imports to the template that an expression stands for.

import { FileError } from '../../util/files.js';
import type { ReaderContext } from '../graphql-files.js';
import { seemsToHoldOperations } from '../heuristics.js';
import { languageOf, MAX_CODE_MIB, type SourceFile, TooLargeError } from '../source-files.js';
import { type Module, readModule } from './module.js';
import { parseCode } from './parse.js';
import { type ModuleReference, type Template, UNKNOWN, type Value } from './values.js';

/** Variables and re-exports can form a cycle, so the search for one value is bounded. */
const MAX_STEPS = 2000;
const GRAPHQL_WORDS = /\bgql\b|graphql|operationKind|(?:Operation|Fragment)Definition/i;

/** A template, or an imported GraphQL file. */
export type Resolved = Template | { readonly kind: 'file'; readonly file: SourceFile };

export class Resolver {
  private readonly modules = new Map<SourceFile, Module | undefined>();
  private readonly targets = new Map<string, SourceFile | undefined>();
  private stepsLeft = 0;

  constructor(private readonly context: ReaderContext) {}

  /** Reads a listed file. Most have no sign of GraphQL, and are not parsed unless a template imports from them. */
  readListed(file: SourceFile): Module | undefined {
    return this.load(file, (text) => GRAPHQL_WORDS.test(text) || seemsToHoldOperations(text));
  }

  /** Gives undefined if the value is known only when the code runs. */
  resolve(value: Value): Resolved | undefined {
    this.stepsLeft = MAX_STEPS;
    let found = this.follow(value);
    // What `require` returns is the value of `module.exports`.
    if (found.kind === 'module') found = this.member(found, 'default');
    if (found.kind === 'template') return found;
    const file = found.kind === 'module' ? this.targetOf(found) : undefined;
    return file && languageOf(file.name) === 'graphql' ? { kind: 'file', file } : undefined;
  }

  private follow(value: Value): Value {
    if (--this.stepsLeft < 0) return UNKNOWN;
    if (value.kind === 'name') return this.follow(value.scope.lookUp(value.name));
    return value.kind === 'member' ? this.member(this.follow(value.object), value.key) : value;
  }

  private member(object: Value, key: string): Value {
    if (object.kind === 'object') return this.follow(object.members.get(key) ?? UNKNOWN);
    const file = object.kind === 'module' ? this.targetOf(object) : undefined;
    if (!file) return UNKNOWN;
    // Whatever is imported from a GraphQL file stands for the whole file.
    if (languageOf(file.name) === 'graphql') return object;
    const exported = this.exportOf(file, key);
    if (exported) return this.follow(exported);
    const commonJs = this.follow(this.exportOf(file, 'default') ?? UNKNOWN);
    return this.member(commonJs, key);
  }

  private exportOf(start: SourceFile, name: string): Value | undefined {
    const files = new Set([start]);
    for (const file of files) {
      const module = languageOf(file.name) === 'code' ? this.load(file, () => true) : undefined;
      const value = module?.exports.get(name);
      if (value || name === 'default') return value;
      for (const reference of module?.reexports ?? []) files.add(this.targetOf(reference) ?? start);
    }
    return undefined;
  }

  private targetOf({ specifier, importer }: ModuleReference): SourceFile | undefined {
    const key = `${importer.realPath}\0${specifier}`;
    if (!this.targets.has(key)) {
      const path = this.context.importPaths.find(specifier, importer.realPath);
      this.targets.set(key, path === undefined ? undefined : this.context.files.at(path));
    }
    return this.targets.get(key);
  }

  private load(file: SourceFile, isWanted: (text: string) => boolean): Module | undefined {
    if (this.modules.has(file)) return this.modules.get(file);
    const { files, problems } = this.context;
    try {
      const { bytes, text } = files.read(file);
      if (!isWanted(text)) return undefined;
      if (bytes.length > MAX_CODE_MIB * 2 ** 20) throw new TooLargeError(file.name, MAX_CODE_MIB);
      const parsed = parseCode(file.name, text);
      if (file.isListed && seemsToHoldOperations(parsed.markup)) {
        problems.add('unresolved', file.name, 'It seems to hold operations outside its scripts, which are not read.');
      }
      this.modules.set(file, readModule(file, parsed));
    } catch (error) {
      if (!(error instanceof FileError || error instanceof RangeError)) throw error;
      const reason = error instanceof FileError ? error.reason : 'The code is nested too deeply.';
      problems.add('unreadable', file.name, reason, file.isNamed);
      this.modules.set(file, undefined);
    }
    return this.modules.get(file);
  }
}
