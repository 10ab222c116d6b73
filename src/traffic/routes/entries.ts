// What the routes of the table share: their options, and the JSON of an entry.

import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { SIGNATURE } from '../../core/http/openapi.js';
import { JSON_TYPE } from '../../core/signing/protocol.js';
import { ALGORITHM_NAMES, OPERATION_TYPES } from '../../normalizer/index.js';
import { jsonInPieces } from '../../util/format.js';
import { array, integer, type JsonSchema, nullable, number, object, oneOf, string } from '../../util/json-schema.js';
import { onePerTurn } from '../../util/turns.js';
import { isoTime } from '../answers/report.js';
import type { Operation } from '../summary/operation.js';
import { NO_OUTCOMES } from '../summary/tally.js';
import { SCOPES, type TableReader } from '../table-reader.js';
import type { Access } from './access.js';

export interface OperationsOptions {
  readonly access: Access;
  readonly tables: TableReader;
}

export const time = (description: string): JsonSchema => string({ format: 'date-time', description });

export const SCOPE = oneOf(SCOPES, {
  default: 'replica',
  description: '`all` reads the table that all replicas share. It needs REDIS_URL.',
});

export const CLIENTS = array(
  object(
    { name: string(), version: nullable(string()), count: integer(), lastSeen: time('Its latest request.') },
    { $id: 'Client' },
  ),
  {
    description:
      'The busiest first. Requests that named no client are not listed. Names and versions are cut at 64 characters.',
  },
);

const recent = (type: (rest: JsonSchema) => JsonSchema, description: string): JsonSchema =>
  nullable(
    type({ description: `${description}, over about the last 15 minutes on this replica. Null without a record.` }),
  );

export const ENTRY_PROPERTIES = {
  signature: SIGNATURE,
  algorithm: oneOf(ALGORITHM_NAMES),
  operationType: oneOf(OPERATION_TYPES),
  names: array(string(), { maxItems: 5, description: 'The first five names that clients gave it.' }),
  count: integer({ description: 'Its requests, with each item of a batch. It can be too low, but never too high.' }),
  firstSeen: time('When it entered the table.'),
  lastSeen: time('Its latest request.'),
  summary: string({ description: 'Its top-level fields.' }),
  clients: CLIENTS,
  outcomes: recent(integer, 'The records that say whether the request failed'),
  failures: recent(integer, 'Those of them that failed'),
  timed: recent(integer, 'The records with a duration'),
  totalMs: recent(number, 'The sum of the durations'),
  medianMs: recent(number, 'The median duration, within 5%'),
  p95Ms: recent(number, 'The 95th percentile, within 5%'),
  p99Ms: recent(number, 'The 99th percentile, within 5%'),
};

export function entryOf(operation: Operation): { count: number } {
  const { signature, algorithm, operationType, names, count, summary, clientRows, outcomes } = operation;
  const [firstSeen, lastSeen] = [operation.firstSeen, operation.lastSeen].map(isoTime);
  const entry = { signature, algorithm, operationType, names, count, firstSeen, lastSeen, summary };
  return Object.assign(entry, { clients: clientRows }, outcomes?.summary() ?? NO_OUTCOMES);
}

/** A list can have tens of megabytes, so it is streamed. */
export function sendOperations(reply: FastifyReply, head: object, operations: object[]): FastifyReply {
  const pieces = onePerTurn(jsonInPieces(head, 'operations', operations));
  return reply.type(JSON_TYPE).send(Readable.from(pieces, { objectMode: false }));
}
