// Prints an introspection result as SDL. graphql's `buildClientSchema` refuses a result that lacks parts which we do
// not need, and many servers and tools leave those out.

import {
  type IntrospectionDirective,
  type IntrospectionInputValue,
  type IntrospectionSchema,
  type IntrospectionType,
  type IntrospectionTypeRef,
  parseConstValue,
} from 'graphql';
import { GRAPHQL_NAME } from '../normalizer/index.js';

type Deprecatable = { isDeprecated?: boolean | undefined; deprecationReason?: string | null | undefined };

const BUILT_IN_SCALARS = ['String', 'Int', 'Float', 'Boolean', 'ID'];
const EVERY_LOCATION =
  'QUERY | MUTATION | SUBSCRIPTION | FIELD | FRAGMENT_DEFINITION | FRAGMENT_SPREAD | INLINE_FRAGMENT';

/** Throws an `Error` if a part that we need is missing or malformed. `assume` is told of each part that is made up. */
export function introspectionAsSdl(schema: IntrospectionSchema, assume: (what: string) => void): string {
  return new IntrospectionPrinter(schema, assume).print();
}

/** The usual introspection query leaves them out. It then does not ask whether an argument is deprecated, either. */
export function lacksDeprecatedInputs({ types }: IntrospectionSchema): boolean {
  const args = types.flatMap((type) => (type.kind === 'OBJECT' ? type.fields.flatMap((field) => field.args) : []));
  return !args.some((argument) => 'isDeprecated' in argument);
}

class IntrospectionPrinter {
  private readonly declared: Set<string>;

  constructor(
    private readonly schema: IntrospectionSchema,
    private readonly assume: (what: string) => void,
  ) {
    this.declared = new Set(listAt('types', schema.types).map(({ name }) => name));
  }

  print(): string {
    const { queryType, mutationType, subscriptionType, types, directives } = this.schema;
    const roots = Object.entries({ query: queryType, mutation: mutationType, subscription: subscriptionType });
    const rootLines = roots.flatMap(([operation, type]) => (type ? [`${operation}: ${nameOf(type)}`] : []));
    return [
      rootLines.length > 0 ? `schema ${block(rootLines)}` : '',
      ...types.filter((type) => !nameOf(type).startsWith('__')).map((type) => this.type(type)),
      ...(directives ?? []).map((directive) => this.directive(directive)),
    ].join('\n');
  }

  private type(type: IntrospectionType): string {
    const name = nameOf(type);
    switch (type.kind) {
      case 'SCALAR':
        return `scalar ${name}`;
      case 'ENUM':
        return `enum ${name} ${block(listAt('enumValues', type.enumValues).map((value) => nameOf(value) + deprecation(value)))}`;
      case 'INPUT_OBJECT':
        return `input ${name} ${type.isOneOf ? '@oneOf' : ''} ${block(listAt('inputFields', type.inputFields).map((field) => this.input(field)))}`;
      case 'UNION':
        return `union ${name} ${listOf('= ', listAt('possibleTypes', type.possibleTypes).map(nameOf), ' | ')}`;
      case 'OBJECT':
      case 'INTERFACE': {
        const fields = listAt('fields', type.fields).map(
          (field) =>
            `${nameOf(field)}${this.arguments(field.args ?? [])}: ${this.reference(field.type)}${deprecation(field)}`,
        );
        const interfaces = (type.interfaces ?? this.interfacesListing(type)).map(nameOf);
        return `${type.kind === 'OBJECT' ? 'type' : 'interface'} ${name} ${listOf('implements ', interfaces, ' & ')} ${block(fields)}`;
      }
      default:
        throw new Error(`the type ${name} has no valid "kind".`);
    }
  }

  private interfacesListing(type: IntrospectionType): IntrospectionType[] {
    const { name, kind } = type;
    // Only since 2021 can an interface have interfaces, so an older server gives null there.
    if (kind !== 'OBJECT' && 'interfaces' in type) return [];
    this.assume('Some types lack "interfaces", so those were taken from the interfaces\' "possibleTypes".');
    return this.schema.types.filter(
      (other) => other.kind === 'INTERFACE' && other.possibleTypes?.some((possible) => possible.name === name),
    );
  }

  private directive(directive: IntrospectionDirective): string {
    const { args, locations, isRepeatable } = directive;
    if (!locations?.length)
      this.assume('Some directives lack "locations", so they were allowed anywhere in an operation.');
    const allowed = locations?.length ? locations.map((name) => nameOf({ name })).join(' | ') : EVERY_LOCATION;
    return `directive @${nameOf(directive)}${this.arguments(args ?? [])}${isRepeatable ? ' repeatable' : ''} on ${allowed}`;
  }

  private arguments(args: readonly IntrospectionInputValue[]): string {
    const inputs = listAt('args', args).map((argument) => this.input(argument));
    return inputs.length > 0 ? `(${inputs.join(', ')})` : '';
  }

  private input(input: IntrospectionInputValue): string {
    return `${nameOf(input)}: ${this.reference(input.type)}${this.defaultValue(input)}${deprecation(input)}`;
  }

  private defaultValue(input: IntrospectionInputValue): string {
    const text = input.defaultValue ?? undefined;
    if (text === undefined) return '';
    try {
      parseConstValue(text);
      return ` = ${text}\n`;
    } catch {
      this.assume(`The default value of "${nameOf(input)}" is not GraphQL, so it was read as a string.`);
      return ` = ${quoted(String(text))}`;
    }
  }

  private reference(type: IntrospectionTypeRef): string {
    if (type?.kind === 'LIST') return `[${this.reference(type.ofType)}]`;
    if (type?.kind === 'NON_NULL') return `${this.reference(type.ofType)}!`;
    const name = nameOf(type);
    if (BUILT_IN_SCALARS.includes(name) && !this.declared.has(name))
      this.assume(`The built-in scalar ${name} is not listed, so it was added.`);
    return name;
  }
}

function nameOf(node: { name: string } | null | undefined): string {
  if (typeof node?.name === 'string' && GRAPHQL_NAME.test(node.name)) return node.name;
  throw new Error('a type, field or argument has no valid "name".');
}

function listAt<Item>(key: string, items: readonly Item[]): readonly Item[] {
  if (Array.isArray(items) && !items.includes(null)) return items;
  throw new Error(`a list of "${key}" is missing.`);
}

function deprecation({ isDeprecated, deprecationReason }: Deprecatable): string {
  if (typeof deprecationReason === 'string') return ` @deprecated(reason: ${quoted(deprecationReason)})`;
  return isDeprecated ? ' @deprecated' : '';
}

const quoted = (text: string): string => JSON.stringify(text.toWellFormed());
const block = (lines: string[]): string => (lines.length > 0 ? `{\n${lines.join('\n')}\n}` : '');
const listOf = (start: string, names: string[], separator: string): string =>
  names.length > 0 ? start + names.join(separator) : '';
