// Shorthands for the JSON Schemas in the OpenAPI document and in the checks of stored data.

export type JsonSchema = Record<string, unknown>;

export const string = (rest: JsonSchema = {}): JsonSchema => ({ type: 'string', ...rest });
export const integer = (rest: JsonSchema = {}): JsonSchema => ({ type: 'integer', ...rest });
export const number = (rest: JsonSchema = {}): JsonSchema => ({ type: 'number', ...rest });
export const boolean = (rest: JsonSchema = {}): JsonSchema => ({ type: 'boolean', ...rest });
export const array = (items: JsonSchema, rest: JsonSchema = {}): JsonSchema => ({ type: 'array', items, ...rest });

export function oneOf(values: readonly string[], rest: JsonSchema = {}): JsonSchema {
  return string({ enum: [...values], ...rest });
}

export function nullable(schema: JsonSchema): JsonSchema {
  return {
    ...schema,
    type: [schema.type, 'null'],
    ...(Array.isArray(schema.enum) && { enum: [...schema.enum, null] }),
  };
}

/** As in TypeScript, a property whose name ends in `?` is optional. */
export function object(properties: Record<string, JsonSchema>, rest: JsonSchema = {}): JsonSchema {
  const required = Object.keys(properties).filter((name) => !name.endsWith('?'));
  const entries = Object.entries(properties).map(([name, schema]) => [name.replace(/\?$/, ''), schema]);
  return { type: 'object', ...(required.length > 0 && { required }), properties: Object.fromEntries(entries), ...rest };
}
