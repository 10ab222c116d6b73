// The format of a persisted query's result in Redis: JSON, under a key that says exactly which request it answers.

import { Ajv } from 'ajv';
import { keyText, MAX_NAME_LENGTH, type PersistedKey } from '../core/signing/persisted-lookup.js';
import {
  hasWholeNormalizedText,
  MAX_STORED_TEXT_LENGTH,
  type RedactedResult,
  toTransferable,
} from '../core/signing/result.js';
import {
  ALGORITHM_NAMES,
  ALGORITHMS,
  blake3Hex,
  GRAPHQL_NAME,
  HEX_DIGEST,
  OPERATION_TYPES,
  WARNING_CODES,
} from '../normalizer/index.js';
import { array, boolean, integer, nullable, object, oneOf, string } from '../util/json-schema.js';

/** The number is the format's version. Every later release must be able to read the entries of this version. */
const PREFIX = 'graphql-signature:1:';
const MAX_ENTRY_LENGTH = 256 * 1024;

/** The format calls the redacted text `shape`. Only version 0.2 wrote `usage`, and only later ones write `structural`. */
type Entry = Omit<RedactedResult, 'redactedText' | 'structuralText'> & {
  key: string;
  shape: string;
  structural?: string | undefined;
};

const COUNT = integer({ minimum: 0, maximum: 2 ** 30 });
const isEntry = new Ajv().compile<Entry>(
  object({
    key: string(),
    signature: string({ pattern: HEX_DIGEST.source }),
    algorithm: oneOf(ALGORITHM_NAMES),
    operationType: oneOf(OPERATION_TYPES),
    operationName: nullable(string({ pattern: GRAPHQL_NAME.source })),
    isOnlyOperation: boolean(),
    warnings: array(object({ code: oneOf(WARNING_CODES), message: string() }), { maxItems: 20 }),
    cost: object({ selections: COUNT, textBytes: COUNT, tokens: COUNT }),
    'apolloId?': string({ pattern: '^[0-9a-f]{40}$' }),
    'usage?': object({ schemaId: string(), members: array(COUNT) }),
    'schemaId?': string(),
    'structural?': string({ pattern: '^[ -~]*$', maxLength: MAX_STORED_TEXT_LENGTH }),
    shape: string({ pattern: '^[ -~]*$' }),
  }),
);

/** A document's only operation is stored without its name, because a request for it need not give the name. */
export function keyToWrite(
  id: string,
  { algorithm, operationName, isOnlyOperation, schemaId }: RedactedResult,
): string | undefined {
  if (operationName !== null && operationName.length > MAX_NAME_LENGTH) return undefined;
  return PREFIX + keyText({ id, algorithm, schemaId, operationName: isOnlyOperation ? '' : (operationName ?? '') });
}

/** Gives no key unless the id is a hash and the name is a GraphQL name, so that no other caller's text reaches Redis. */
export function keysToRead(key: PersistedKey): string[] {
  const { id, operationName } = key;
  if (!HEX_DIGEST.test(id)) return [];
  const unnamed = PREFIX + keyText({ ...key, operationName: '' });
  if (operationName === '') return [unnamed];
  const isName = operationName.length <= MAX_NAME_LENGTH && GRAPHQL_NAME.test(operationName);
  return isName ? [unnamed, unnamed + operationName] : [];
}

export function writeEntry(key: string, result: RedactedResult): string {
  const { redactedText, structuralText, ...rest } = toTransferable(result);
  return JSON.stringify({ key, ...rest, shape: redactedText, structural: structuralText } satisfies Entry);
}

/** Gives undefined for anything but a valid entry that was written for this key. */
export function readEntry(key: string, text: string): RedactedResult | undefined {
  try {
    const entry: unknown = text.length <= MAX_ENTRY_LENGTH && JSON.parse(text);
    if (!isEntry(entry) || entry.key !== key) return undefined;
    const { algorithm, usage, shape: redactedText, structural: structuralText } = entry;
    const schemaId = ALGORITHMS[algorithm].needsSchema ? (entry.schemaId ?? usage?.schemaId) : undefined;
    const result = { ...toTransferable({ ...entry, schemaId, redactedText, structuralText }), usage };
    const isCorrupt = hasWholeNormalizedText(result) && blake3Hex(Buffer.from(entry.shape)) !== entry.signature;
    return isCorrupt ? undefined : result;
  } catch {
    return undefined;
  }
}
