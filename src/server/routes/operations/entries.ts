// What the routes of the table share: their options, and the JSON of an entry and of the unaccounted requests.

import type { Config } from '../../../config.js';
import { ALGORITHM_NAMES, OPERATION_TYPES } from '../../../normalizer/index.js';
import type { Operation } from '../../../operations/operation.js';
import { isoTime } from '../../../operations/report.js';
import { SCOPES } from '../../../operations/table-reader.js';
import { array, integer, type JsonSchema, object, oneOf, string } from '../../../util/json-schema.js';
import { SIGNATURE } from '../../openapi.js';
import type { Services } from '../../services.js';

export interface OperationsOptions {
  readonly config: Config;
  readonly services: Pick<Services, 'traffic' | 'tables' | 'schema'>;
}

export const time = (description: string): JsonSchema => string({ format: 'date-time', description });

export const SCOPE = oneOf(SCOPES, {
  default: 'replica',
  description: '`all` reads the table that all replicas share. It needs REDIS_URL.',
});

export const ENTRY_PROPERTIES = {
  signature: SIGNATURE,
  algorithm: oneOf(ALGORITHM_NAMES),
  operationType: oneOf(OPERATION_TYPES),
  names: array(string(), { maxItems: 5, description: 'The first that clients gave it.' }),
  count: integer({ description: 'Never too high.' }),
  firstSeen: time('When it entered the table.'),
  lastSeen: time('Its latest request.'),
  summary: string({ description: 'Its top-level fields.' }),
};

const byCause = (description: string): JsonSchema => object({}, { additionalProperties: integer(), description });

export const ACCOUNTING_PROPERTIES = {
  'unaccounted?': integer({ description: 'The requests that may have run, but whose fields are not known.' }),
  'unaccountedBy?': byCause('The same requests, by cause.'),
  'invalid?': integer({ description: 'The requests that no server could run, such as those with syntax errors.' }),
  'invalidBy?': byCause('The same requests, by cause.'),
  'incomplete?': array(string(), { description: 'Why an unknown number of requests may be missing altogether.' }),
};

export function entryOf(operation: Operation): object {
  const { signature, algorithm, operationType, names, count, summary } = operation;
  const [firstSeen, lastSeen] = [operation.firstSeen, operation.lastSeen].map(isoTime);
  return { signature, algorithm, operationType, names, count, firstSeen, lastSeen, summary };
}
