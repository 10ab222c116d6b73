// What a router or server fetches although an operation does not select it.

import { Budget, normalizeWith, readNormalized, SignatureError } from '../normalizer/index.js';
import type { Mention } from './federation.js';
import { referencesBelow } from './inspect.js';
import { isComposite, type SchemaModel } from './model.js';
import { parseNormalized } from './parse-normalized.js';

export interface Dependency {
  /** The field whose selection causes the fetch, or the type if reaching it is enough. */
  readonly source: string;
  /** The way `name` is a directive that is not understood, so the fetch is only a guess. */
  readonly way: 'key' | 'requires' | 'name';
  /** What is fetched, in the terms of `inspect.ts`. */
  readonly references: string[];
}

export function findDependencies(types: SchemaModel): Dependency[] {
  const { keys, requirements, contextArguments, mentions } = types.federation;
  return [
    ...keys.map(({ type, fieldSet }): Dependency => {
      return { source: type, way: 'key', references: referencesOfFieldSet(fieldSet, type, types) };
    }),
    ...requirements.map(({ source, type, fieldSet }): Dependency => {
      return { source, way: 'requires', references: referencesOfFieldSet(fieldSet, type, types) };
    }),
    ...[...contextArguments].map((argument): Dependency => {
      return { source: argument.split('(')[0], way: 'requires', references: [argument] };
    }),
    ...mentions.flatMap((mention) => dependenciesOfMention(mention, types)),
  ];
}

/** A field set is a selection set without its braces. Returns undefined if it is not valid. */
export function normalizeFieldSet(fieldSet: string): string | undefined {
  try {
    const request = { document: `{${fieldSet}\n}`, operationName: null, algorithm: 'merged' } as const;
    return normalizeWith(request, new Budget(), readNormalized);
  } catch (error) {
    if (error instanceof SignatureError) return undefined;
    throw error;
  }
}

function referencesOfFieldSet(fieldSet: string, type: string, types: SchemaModel): string[] {
  const parsed = parseNormalized(normalizeFieldSet(fieldSet) ?? '');
  if (!parsed) return fieldsNamed(fieldSet.match(/\w+/g) ?? [], [type], types);
  // Whatever causes the fetch has reached the type already.
  return [...referencesBelow(parsed.root, type, types)].filter((reference) => reference !== type);
}

function dependenciesOfMention({ source, words, of }: Mention, types: SchemaModel): Dependency[] {
  const [parent, name] = source.split('.');
  const type = types.byName.get(parent);
  if (!isComposite(type)) return [];
  const result = type.members.get(name)?.namedType ?? parent;
  // A word may also name the type, as in `Order.total`.
  const owners = { parent: [parent], result: [result], either: [parent, result, ...words] }[of];
  return [{ source: of === 'result' ? result : source, way: 'name', references: fieldsNamed(words, owners, types) }];
}

/** The fields of the `owners` that the words name, and so on in the types of those fields. */
function fieldsNamed(words: string[], owners: string[], { byName }: SchemaModel): string[] {
  const fields: string[] = [];
  const typeNames = new Set(owners);
  for (const typeName of typeNames) {
    const type = byName.get(typeName);
    for (const word of isComposite(type) ? new Set(words) : []) {
      const field = type?.members.get(word);
      if (!field) continue;
      fields.push(`${typeName}.${word}`);
      typeNames.add(field.namedType);
    }
  }
  return fields;
}
