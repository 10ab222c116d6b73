// Walks an operation with a schema, to find what it refers to and where it is invalid.
//
// A reference is a string. Most are schema coordinates: `Book`, `Book.title`, `Query.book(id:)`, `@cached`,
// `@cached(ttl:)`. What the schema lacks has no coordinate, and is written by its name alone: `?title`, `?book(id:)`.
// A type that a subgraph is asked for by its key is `_entities{Book}`, or `_entities{}` if no type is named.

import { isComposite, type MemberInfo, type SchemaModel } from './model.js';
import type { Call, ParsedOperation, Selection } from './parse-normalized.js';

/** The reference of an operation that passes some argument which the schema lacks. That can be of any input type. */
export const UNKNOWN_ARGUMENT = '?(:)';

/** These are answered by the server itself, so the schema need not have them. */
const META_FIELDS = new Set(['__typename', '__schema', '__type', '_service']);

export interface Inspection {
  readonly references: Set<string>;
  /** For each selection or directive that breaks one of graphql's validation rules, the rules that it breaks. */
  readonly errors: Map<Call, string[]>;
  /** For each selection or directive, the references that decide whether it is valid. */
  readonly context: Map<Call, string[]>;
}

/** Where a selection set stands: its type if that is known, and the field that leads to it. */
interface Scope {
  readonly type: string | undefined;
  readonly via: string;
}

export function inspectOperation(operation: ParsedOperation, types: SchemaModel): Inspection {
  return new Inspector(types).inspect(operation);
}

/** The references of a selection set that stands on the given type. */
export function referencesBelow(selection: Selection, type: string, types: SchemaModel): Set<string> {
  const inspector = new Inspector(types);
  inspector.visitChildren(selection, { type: inspector.composite(type), via: type });
  return inspector.references;
}

/** The references of the operations that may ask `_entities` for the type. The first is that of one that does. */
export function entityReferences(name: string, { byName }: SchemaModel): string[] {
  return [name, ...(byName.get(name)?.supertypes ?? []), ''].map((type) => `_entities{${type}}`);
}

/** Whether an argument or input field must be given. */
export function isRequired({ type, defaultValue }: MemberInfo): boolean {
  return type.endsWith('!') && defaultValue === undefined;
}

/** The type conditions of a selection set's outermost fragments. */
function conditionsIn({ children }: Selection): string[] {
  const isTransparent = ({ name }: Selection): boolean => name === '' || name === '_Entity';
  return children
    .filter((child) => child.isFragment)
    .flatMap((one) => (isTransparent(one) ? conditionsIn(one) : one.name));
}

class Inspector implements Inspection {
  readonly references = new Set<string>();
  readonly errors = new Map<Call, string[]>();
  readonly context = new Map<Call, string[]>();

  constructor(private readonly types: SchemaModel) {}

  inspect({ type, root }: ParsedOperation): Inspection {
    const rootType = this.composite(this.types.roots[type]);
    // An operation's type is a reference too, because the schema can change which type is its root.
    this.refer(root, [`schema.${type}`, rootType]);
    if (!rootType) this.addError(root, 'unknown root');
    this.visitDirectives(root);
    this.visitChildren(root, { type: rootType, via: `schema.${type}` });
    return this;
  }

  visitChildren({ children }: Selection, scope: Scope): void {
    for (const child of children) {
      this.visitDirectives(child);
      if (child.isFragment) this.visitFragment(child, scope);
      else if (META_FIELDS.has(child.name)) this.visitDirectivesBelow(child);
      else this.visitField(child, scope);
    }
  }

  /** A schema cannot change what is below a meta field, except for the directives. */
  private visitDirectivesBelow({ children }: Selection): void {
    for (const child of children) {
      this.visitDirectives(child);
      this.visitDirectivesBelow(child);
    }
  }

  private visitFragment(fragment: Selection, scope: Scope): void {
    const type = fragment.name === '' ? scope.type : this.composite(fragment.name);
    this.refer(fragment, [type, scope.type, scope.via]);
    if (fragment.name !== '' && !type) this.addError(fragment, 'unknown type');
    else if (type && scope.type && !this.overlap(type, scope.type)) this.addError(fragment, 'impossible spread');
    this.visitChildren(fragment, { ...scope, type });
  }

  private visitField(selection: Selection, scope: Scope): void {
    const { name } = selection;
    const field = scope.type === undefined ? undefined : this.types.byName.get(scope.type)?.members.get(name);
    const coordinate = field ? `${scope.type}.${name}` : `?${name}`;
    this.refer(selection, [coordinate, scope.type, scope.via]);
    if (name === '_entities') {
      const conditions = conditionsIn(selection);
      for (const type of conditions.length > 0 ? conditions : ['']) this.references.add(`_entities{${type}}`);
    }

    if (field) {
      this.references.add(field.namedType);
      const type = this.types.byName.get(field.namedType);
      if (type && isComposite(type) !== selection.children.length > 0) this.addError(selection, 'leaf');
      this.visitArguments(selection, coordinate, field.arguments, `?${name}`);
    } else if (name !== '_entities') {
      // A subgraph's `_entities` takes only untyped values, and its fragments name their own types.
      if (scope.type) this.addError(selection, 'unknown field');
      for (const argument of selection.arguments) this.references.add(`?${name}(${argument}:)`).add(UNKNOWN_ARGUMENT);
    }
    this.visitChildren(selection, { type: this.composite(field?.namedType), via: coordinate });
  }

  private visitDirectives({ directives }: Selection): void {
    for (const call of directives) {
      const directive = this.types.directives.get(call.name);
      this.refer(call, [`@${call.name}`]);
      if (directive) this.visitArguments(call, `@${call.name}`, directive.arguments, undefined);
      else this.addError(call, 'unknown directive');
    }
  }

  private visitArguments(call: Call, owner: string, defined: Map<string, MemberInfo>, unknownOwner?: string): void {
    for (const name of call.arguments) {
      const argument = defined.get(name);
      if (argument) {
        this.refer(call, [`${owner}(${name}:)`]);
        this.references.add(argument.namedType);
      } else {
        this.addError(call, `unknown argument ${name}`);
        if (unknownOwner) this.references.add(`${unknownOwner}(${name}:)`).add(UNKNOWN_ARGUMENT);
      }
    }
    for (const [name, argument] of defined) {
      if (isRequired(argument) && !call.arguments.includes(name)) this.addError(call, `missing argument ${name}`);
    }
  }

  private refer(node: Call, references: (string | undefined)[]): void {
    const context = this.context.get(node) ?? [];
    this.context.set(node, context);
    for (const reference of references) {
      if (reference === undefined) continue;
      context.push(reference);
      this.references.add(reference);
    }
  }

  private addError(node: Call, rule: string): void {
    this.errors.set(node, [...(this.errors.get(node) ?? []), rule]);
  }

  composite(name: string | undefined): string | undefined {
    return name !== undefined && isComposite(this.types.byName.get(name)) ? name : undefined;
  }

  /** Whether some object can be of both types. */
  private overlap(a: string, b: string): boolean {
    if (a === b) return true;
    const { byName } = this.types;
    const [first, second] = [byName.get(a), byName.get(b)];
    if (first?.kind === 'object') return first.supertypes.has(b);
    if (second?.kind === 'object') return second.supertypes.has(a);
    for (const { kind, supertypes } of byName.values()) {
      if (kind === 'object' && supertypes.has(a) && supertypes.has(b)) return true;
    }
    return false;
  }
}
