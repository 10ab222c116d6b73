// Shorthands for the JSON Schemas in the OpenAPI document and in the checks of stored data. Each carries the TypeScript
// type of its values, so that a shape is written once. TypeBox does the same, but takes 100 ms to load.

declare const VALUE: unique symbol;

export type JsonSchema<Value = unknown> = Record<string, unknown> & { readonly [VALUE]?: { value: Value } };

/** The type of the values that a schema accepts. */
export type Static<Schema> = Schema extends { readonly [VALUE]?: { value: infer Value } } ? Value : never;

type ObjectOf<Properties> = {
  -readonly [Key in keyof Properties as Key extends `${string}?` ? never : Key]: Static<Properties[Key]>;
} & {
  -readonly [Key in keyof Properties as Key extends `${infer Name}?` ? Name : never]?:
    | Static<Properties[Key]>
    | undefined;
};

type Keywords = Record<string, unknown>;

export const string = (rest: Keywords = {}): JsonSchema<string> => ({ type: 'string', ...rest });
export const integer = (rest: Keywords = {}): JsonSchema<number> => ({ type: 'integer', ...rest });
export const number = (rest: Keywords = {}): JsonSchema<number> => ({ type: 'number', ...rest });
export const boolean = (rest: Keywords = {}): JsonSchema<boolean> => ({ type: 'boolean', ...rest });

export function array<Item>(items: JsonSchema<Item>, rest: Keywords = {}): JsonSchema<Item[]> {
  return { type: 'array', items, ...rest };
}

export function oneOf<const Value extends string>(values: readonly Value[], rest: Keywords = {}): JsonSchema<Value> {
  return { type: 'string', enum: [...values], ...rest };
}

export function nullable<Value>(schema: JsonSchema<Value>): JsonSchema<Value | null> {
  return {
    ...schema,
    type: [schema.type, 'null'],
    ...(Array.isArray(schema.enum) && { enum: [...schema.enum, null] }),
  };
}

/** As in TypeScript, a property whose name ends in `?` is optional. */
export function object<Properties extends Record<string, JsonSchema>>(
  properties: Properties,
  rest: Keywords = {},
): JsonSchema<ObjectOf<Properties>> {
  const required = Object.keys(properties).filter((name) => !name.endsWith('?'));
  const entries = Object.entries(properties).map(([name, schema]) => [name.replace(/\?$/, ''), schema]);
  return { type: 'object', ...(required.length > 0 && { required }), properties: Object.fromEntries(entries), ...rest };
}

/** An object with any keys. */
export function record<Value>(values: JsonSchema<Value>, rest: Keywords = {}): JsonSchema<Record<string, Value>> {
  return { type: 'object', additionalProperties: values, ...rest };
}

/** A description in Markdown that lists codes with their meanings. */
export function explained(introduction: string, meanings: Record<string, string>): string {
  const items = Object.entries(meanings).map(([code, meaning]) => `- \`${code}\`: ${meaning}`);
  return [introduction, '', ...items].join('\n');
}
