// Apollo's `@link` lets a schema choose the names of the directives that it takes from a specification.

import { type ConstDirectiveNode, type DefinitionNode, valueFromASTUntyped } from 'graphql';

/** A directive that is applied in a schema, with its arguments as plain values. */
export interface AppliedDirective {
  readonly name: string;
  readonly args: Readonly<Record<string, unknown>>;
}

/** The end of a specification's URL, such as `/federation/v2.3`. */
const SPECIFICATION = /\/([\w-]+)\/v\d+\.\d+\/?(?:[?#].*)?$/;

/**
 * Gives directives the names that a subgraph has for them by default. `@federation__key`, `@fed__key` under `as: "fed"`
 * and `@id` under `import: [{ name: "@key", as: "@id" }]` are all `key`. A supergraph's own are `join__type` and the like.
 */
export class Links {
  private readonly imports = new Map<string, string>();
  /** By prefix, the name of a specification. */
  private readonly namespaces = new Map(['federation', 'join'].map((name) => [name, name]));

  constructor(definitions: readonly DefinitionNode[]) {
    // `@link` can itself be renamed, and was once `@core(feature:)`. So any directive of the schema may be a link.
    const directives = definitions.flatMap((node) => ('operationTypes' in node && node.directives) || []);
    for (const args of directives.map(argumentsOf)) {
      const url = args.url ?? args.feature;
      if (typeof url !== 'string') continue;
      const specification = SPECIFICATION.exec(url)?.[1] ?? '';
      this.namespaces.set(textOf(args.as).replace('@', '') || specification, specification);
      for (const item of [args.import ?? []].flat()) {
        const { name, as = name } = typeof item === 'string' ? { name: item } : recordOf(item);
        if (typeof name !== 'string' || typeof as !== 'string' || !name.startsWith('@')) continue;
        this.imports.set(as.replace('@', ''), nameIn(specification, name.slice(1)));
      }
    }
  }

  resolve(directive: ConstDirectiveNode): AppliedDirective {
    const name = this.imports.get(directive.name.value) ?? this.withoutNamespace(directive.name.value);
    const args = argumentsOf(directive);
    // This is how a supergraph carries a subgraph's directive, such as a connector.
    return name === 'join__directive' ? { name: textOf(args.name), args: recordOf(args.args) } : { name, args };
  }

  /** A specification's directive of its own name has no prefix: `@inaccessible` is `inaccessible__inaccessible`. */
  private withoutNamespace(name: string): string {
    const [prefix, element] = name.split('__');
    const specification = this.namespaces.get(prefix);
    return specification ? nameIn(specification, element ?? specification) : name;
  }
}

export function recordOf(value: unknown): Record<string, unknown> {
  return typeof value === 'object' && value !== null ? { ...value } : {};
}

/** All the strings and enum values in a value. */
export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : Object.values(recordOf(value)).map(textOf).join('\n');
}

function nameIn(specification: string, element: string): string {
  return specification === 'join' ? `join__${element}` : element;
}

function argumentsOf({ arguments: args = [] }: ConstDirectiveNode): Record<string, unknown> {
  return Object.fromEntries(args.map(({ name, value }) => [name.value, valueFromASTUntyped(value)]));
}
