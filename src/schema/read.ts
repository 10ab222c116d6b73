import {
  type DefinitionNode,
  type DocumentNode,
  type GraphQLError,
  type GraphQLSchema,
  type IntrospectionSchema,
  print,
} from 'graphql';
import type { SchemaData } from '../normalizer/index.js';
import { compile } from './compile.js';
import { introspectionAsSdl, lacksDeprecatedInputs } from './introspection.js';
import { isComposite, SchemaModel } from './model.js';
import { parseSdl } from './sdl-parser.js';

const JSON_START = /^\s*\{\s*["}]/;
const MAX_NAMED_TYPES = 10;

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
  return compile(readSchemaModel({ name, texts }));
}

/** Is told what was assumed to read an imperfect schema. The same thing may be told several times. */
export type OnAssumption = (location: string, what: string) => void;

/** Throws `SchemaError`. */
export function readSchemaModel({ name, texts }: SchemaSource, onAssumption: OnAssumption = () => {}): SchemaModel {
  const json = texts.find(({ text }) => JSON_START.test(text));
  if (json && texts.length > 1) throw new SchemaError(json.name, 'An introspection result must be the only file.');
  return json ? fromIntrospection(json.name, parseJson(json), onAssumption) : fromSdl({ name, texts }, onAssumption);
}

/** From parsed SDL, a schema that graphql has built, or an introspection result with or without its `data` wrapper. */
export function fromObject(name: string, object: object): SchemaData {
  if ('definitions' in object) return readSchema(name, [{ name, text: print(object as DocumentNode) }]);
  if (!('getTypeMap' in object)) return compile(fromIntrospection(name, object, () => {}));
  const types = new SchemaModel();
  types.addSchema(object as GraphQLSchema);
  return compile(nonEmpty(name, types));
}

function fromSdl({ name, texts }: SchemaSource, onAssumption: OnAssumption): SchemaModel {
  const types = new SchemaModel();
  types.addDefinitions(texts.flatMap((text) => definitionsOf(text, onAssumption)));
  const assume = (what: string, names: Set<string>): void => {
    if (names.size > 0)
      onAssumption(
        name,
        `${what}: ${[...names].slice(0, MAX_NAMED_TYPES).join(', ')}${names.size > MAX_NAMED_TYPES ? ' and others' : ''}.`,
      );
  };
  assume('Types that are used but not declared were taken to have unknown members', types.undeclared);
  assume(
    'Types that are defined more than once were taken to have the members of all their definitions',
    types.definedTwice,
  );
  return nonEmpty(name, types);
}

function definitionsOf({ name, text }: SchemaText, onAssumption: OnAssumption): readonly DefinitionNode[] {
  try {
    return parseSdl(text, (what, line) => onAssumption(`${name}:${line}`, what));
  } catch (error) {
    if (error instanceof RangeError) throw new SchemaError(name, 'It is nested too deeply.');
    // A bundler may load the parser from another build of graphql than its main entry, so `instanceof` cannot be used.
    const { locations: [location] = [], message } = error as GraphQLError;
    if (!location) throw error;
    throw new SchemaError(`${name}:${location.line}:${location.column}`, message.replace(/\s+/g, ' ').slice(0, 300));
  }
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

function fromIntrospection(name: string, object: object, onAssumption: OnAssumption): SchemaModel {
  const result: unknown = 'data' in object ? object.data : object;
  if (typeof result !== 'object' || result === null || !('__schema' in result) || !result.__schema) {
    const cause = 'errors' in object ? ' The server answered with errors.' : '';
    throw new SchemaError(name, `It is not an introspection result: it has no "__schema".${cause}`);
  }
  try {
    const text = introspectionAsSdl(result.__schema as IntrospectionSchema, (what) => onAssumption(name, what));
    const types = fromSdl({ name, texts: [{ name, text }] }, onAssumption);
    types.lacksDeprecatedInputs = lacksDeprecatedInputs(result.__schema as IntrospectionSchema);
    return types;
  } catch (error) {
    const cause = error instanceof TypeError ? 'a part of it has the wrong type.' : (error as Error).message;
    throw new SchemaError(name, `The introspection result cannot be read: ${cause}`);
  }
}

function nonEmpty(name: string, types: SchemaModel): SchemaModel {
  if ([...types.byName].some(([typeName, type]) => isComposite(type) && !typeName.startsWith('__'))) return types;
  throw new SchemaError(name, 'It defines no object type.');
}
