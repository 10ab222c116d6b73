// What Redis holds: a result as JSON, under a key that says exactly what it answers.

import { type TSchema, Type } from '@sinclair/typebox';
import { Ajv } from 'ajv';
import {
  ALGORITHM_NAMES,
  ALGORITHMS,
  blake3Hex,
  GRAPHQL_NAME,
  HEX_DIGEST,
  OPERATION_TYPES,
  WARNING_CODES,
} from '../normalizer/index.js';
import { keyOf, MAX_NAME_LENGTH, type Wanted } from '../signing/persisted-lookup.js';
import { MAX_SHAPE_LENGTH, portable, type Result } from '../signing/result.js';

/** Ends in the format's version. An entry must stay readable for as long as that is the same. */
const PREFIX = 'graphql-signature:1:';
const MAX_ENTRY_LENGTH = 256 * 1024;

const oneOf = (values: readonly string[]): TSchema => Type.Union(values.map((value) => Type.Literal(value)));
const Count = Type.Integer({ minimum: 0, maximum: 2 ** 30 });
const isEntry = new Ajv().compile<Result & { key: string }>(
  Type.Object({
    key: Type.String(),
    signature: Type.String({ pattern: HEX_DIGEST.source }),
    algorithm: oneOf(ALGORITHM_NAMES),
    operationType: oneOf(OPERATION_TYPES),
    operationName: Type.Union([Type.Null(), Type.String({ pattern: GRAPHQL_NAME.source })]),
    isOnlyOperation: Type.Boolean(),
    warnings: Type.Array(Type.Object({ code: oneOf(WARNING_CODES), message: Type.String() }), { maxItems: 20 }),
    cost: Type.Object({ selections: Count, textBytes: Count, tokens: Count }),
    apolloId: Type.Optional(Type.String({ pattern: '^[0-9a-f]{40}$' })),
    usage: Type.Optional(Type.Object({ schemaId: Type.String(), members: Type.Array(Count) })),
    shape: Type.String({ pattern: '^[ -~]*$' }),
  }),
);

/** A document's only operation is stored under no name, since it may be asked for with or without. */
export function keyToWrite(
  id: string,
  { algorithm, operationName, isOnlyOperation, usage }: Result,
): string | undefined {
  if (operationName !== null && operationName.length > MAX_NAME_LENGTH) return undefined;
  const schemaId = ALGORITHMS[algorithm].needsSchema ? usage?.schemaId : undefined;
  return PREFIX + keyOf({ id, algorithm, schemaId, operationName: isOnlyOperation ? '' : (operationName ?? '') });
}

/** None unless the id is a hash and the name a name, so nothing else of a caller's reaches Redis. */
export function keysToRead(wanted: Wanted): string[] {
  const { id, operationName } = wanted;
  if (!HEX_DIGEST.test(id)) return [];
  const unnamed = PREFIX + keyOf({ ...wanted, operationName: '' });
  if (operationName === '') return [unnamed];
  return operationName.length <= MAX_NAME_LENGTH && GRAPHQL_NAME.test(operationName)
    ? [unnamed, unnamed + operationName]
    : [];
}

export function writeEntry(key: string, result: Result): string {
  return JSON.stringify({ key, ...portable(result) });
}

/** Undefined for anything but a sound entry that was written for this key. */
export function readEntry(key: string, text: string): Result | undefined {
  try {
    const entry: unknown = text.length <= MAX_ENTRY_LENGTH && JSON.parse(text);
    if (!isEntry(entry) || entry.key !== key) return undefined;
    const { algorithm, shape, signature } = entry;
    const isHashed = !ALGORITHMS[algorithm].keepsValues && shape.length <= MAX_SHAPE_LENGTH;
    return isHashed && blake3Hex(Buffer.from(shape)) !== signature ? undefined : portable(entry);
  } catch {
    return undefined;
  }
}
