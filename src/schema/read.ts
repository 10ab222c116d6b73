import {
  buildClientSchema,
  type DefinitionNode,
  GraphQLError,
  type GraphQLSchema,
  type IntrospectionQuery,
  parse,
  Source,
} from 'graphql';
import type { SchemaData } from '../normalizer/index.js';
import { compile } from './compile.js';
import { isComposite, Types } from './types.js';

const JSON_START = /^\s*\{\s*["}]/;

export interface SchemaText {
  readonly name: string;
  readonly text: string;
}

/** SDL in any number of texts, or one introspection result. `name` stands for them all in an error. */
export interface SchemaSource {
  readonly name: string;
  readonly texts: SchemaText[];
}

/** `location` is a text's name, with the line and column if they are known. */
export class SchemaError extends Error {
  constructor(
    readonly location: string,
    reason: string,
  ) {
    super(reason);
  }
}

export function readSchema(name: string, texts: SchemaText[]): SchemaData {
  return compile(readTypes({ name, texts }));
}

/** Throws `SchemaError`. */
export function readTypes({ name, texts }: SchemaSource): Types {
  const json = texts.find(({ text }) => JSON_START.test(text));
  if (json && texts.length > 1) throw new SchemaError(json.name, 'An introspection result must be the only file.');
  if (json) return typesOfObject(json.name, parseJson(json));
  const types = new Types();
  try {
    types.addDefinitions(texts.flatMap(definitionsOf), (node, type) => {
      throw new GraphQLError(`Unknown type "${type}".`, { nodes: node });
    });
  } catch (error) {
    if (error instanceof RangeError) throw new SchemaError(name, 'It is nested too deeply.');
    if (!(error instanceof GraphQLError)) throw error;
    const [{ line, column }] = error.locations ?? [{ line: 1, column: 1 }];
    throw new SchemaError(
      `${error.source?.name ?? name}:${line}:${column}`,
      error.message.replace(/\s+/g, ' ').slice(0, 300),
    );
  }
  return nonEmpty(name, types);
}

/** From a schema that graphql has built, or an introspection result with or without its `data` wrapper. */
export function fromObject(name: string, object: object): SchemaData {
  return compile(typesOfObject(name, object));
}

function typesOfObject(name: string, object: object): Types {
  const types = new Types();
  types.addSchema('getTypeMap' in object ? (object as GraphQLSchema) : fromIntrospection(name, object));
  return nonEmpty(name, types);
}

function definitionsOf({ name, text }: SchemaText): readonly DefinitionNode[] {
  // graphql refuses a file of only comments.
  return /^[^#\n]*?[^\s#,]/m.test(text) ? parse(new Source(text, name)).definitions : [];
}

function parseJson({ name, text }: SchemaText): object {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = Number(/position (\d+)/.exec((error as Error).message)?.[1] ?? Number.NaN);
    const line = Number.isNaN(position) ? '' : `:${text.slice(0, position).split('\n').length}`;
    throw new SchemaError(name + line, 'It is not valid JSON.');
  }
}

function fromIntrospection(name: string, object: object): GraphQLSchema {
  const result: unknown = 'data' in object ? object.data : object;
  if (typeof result !== 'object' || result === null || !('__schema' in result)) {
    throw new SchemaError(name, 'It is no introspection result: it has no "__schema".');
  }
  try {
    return buildClientSchema(result as IntrospectionQuery, { assumeValid: true });
  } catch (error) {
    throw new SchemaError(
      name,
      `It is no whole introspection result: ${(error as Error).message.replace(/\s+/g, ' ').slice(0, 300)}`,
    );
  }
}

function nonEmpty(name: string, types: Types): Types {
  if ([...types.byName].some(([typeName, type]) => isComposite(type) && !typeName.startsWith('__'))) return types;
  throw new SchemaError(name, 'It defines no object type.');
}
