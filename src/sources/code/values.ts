// What is kept of a module's expressions: just enough to work out constant strings without running anything.

import type { SourceFile } from '../source-files.js';

export type Value =
  | Template
  | { readonly kind: 'name'; readonly name: string; readonly scope: Scope }
  | { readonly kind: 'member'; readonly object: Value; readonly key: string }
  | { readonly kind: 'object'; readonly members: Map<string, Value> }
  | ModuleReference
  | { readonly kind: 'unknown' };

export const UNKNOWN: Value = { kind: 'unknown' };

/** All the exports of the module that `importer` names as `specifier`. */
export interface ModuleReference {
  readonly kind: 'module';
  readonly specifier: string;
  readonly importer: SourceFile;
}

/** A string, a template or a concatenation. */
export interface Template {
  readonly kind: 'template';
  readonly file: SourceFile;
  readonly line: number;
  readonly parts: Part[];
  /** What marks it as GraphQL. Without a mark it is plain text. */
  readonly mark: 'gql' | 'graphql' | 'call' | 'comment' | undefined;
  /** Fragments that are passed beside the text, as gql.tada takes them. */
  readonly fragments: Value[];
}

export interface Part {
  readonly line: number;
  readonly value: string | Value;
}

export class Scope {
  private readonly bindings = new Map<string, Value>();
  private readonly assigned: Set<string>;

  constructor(
    private readonly parent?: Scope,
    private readonly isFunction = true,
  ) {
    this.assigned = parent?.assigned ?? new Set();
  }

  /** The scope that a `var` belongs to. */
  get functionScope(): Scope {
    return this.isFunction || !this.parent ? this : this.parent.functionScope;
  }

  /** A name that is declared twice has no single value. */
  declare(name: string, value: Value): void {
    this.bindings.set(name, this.bindings.has(name) ? UNKNOWN : value);
  }

  /** Records that a variable, or a property below it, is assigned to. That holds for the name in the whole module. */
  markAssigned(name: string): void {
    this.assigned.add(name);
  }

  /** Call this only after the whole module has been read, because a later assignment changes the answer. */
  lookUp(name: string): Value {
    if (this.assigned.has(name)) return UNKNOWN;
    return this.bindings.get(name) ?? this.parent?.lookUp(name) ?? UNKNOWN;
  }
}

export function memberOf(object: Value, key: string | undefined): Value {
  return key === undefined ? UNKNOWN : { kind: 'member', object, key };
}
