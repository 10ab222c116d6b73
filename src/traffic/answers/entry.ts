// An operation as replies and reports show it.

import { SIGNATURE } from '../../core/signing/result.js';
import { ALGORITHM_NAMES, OPERATION_TYPES } from '../../normalizer/index.js';
import { array, integer, nullable, number, object, oneOf, type Static, string } from '../../util/json-schema.js';
import { percentileMs } from '../summary/durations.js';
import { PERIOD_MS } from '../summary/history.js';
import { busiestNames, type Operation, SHOWN_NAMES } from '../summary/operation.js';
import { isoTime, time } from './evidence.js';
import { FIGURE_PROPERTIES, figure, withFigures } from './figures.js';
import { SENDER_PROPERTIES, sendersOf } from './senders.js';
import { FOR_CONSTANT_WATCH, isSlower } from './slower.js';
import { topLevelFields } from './top-level-fields.js';
import type { View } from './view.js';

/** An operation is new for this long after its first request. */
const NEW_MS = 3_600_000;

const OUTCOME_PROPERTIES = {
  ...FIGURE_PROPERTIES,
  medianMs: figure(number, 'The median duration, within 5%'),
  p95Ms: figure(number, 'The 95th percentile, within 5%'),
  p99Ms: figure(number, 'The 99th percentile, within 5%'),
};
const OUTCOMES = object(OUTCOME_PROPERTIES);

export const ENTRY_PROPERTIES = {
  signature: SIGNATURE,
  algorithm: nullable(
    oneOf(ALGORITHM_NAMES, { description: 'Null only for a signature that a log had without its text.' }),
  ),
  operationType: nullable(oneOf(OPERATION_TYPES)),
  names: array(string(), {
    maxItems: SHOWN_NAMES,
    description: 'The five names that clients gave it most often, the commonest first.',
  }),
  count: integer({ description: 'Its requests, with each item of a batch. It can be too low, but never too high.' }),
  firstSeen: time('When it entered the table.'),
  summary: string({ description: 'Its top-level fields.' }),
  ...SENDER_PROPERTIES,
  ...OUTCOME_PROPERTIES,
  'change?': oneOf(['new', 'slower'], {
    description:
      '`new` if it first came in the last hour, after at least five minutes without it. `slower` if its median is over a ' +
      'fifth above `medianMsBefore`, and by more than chance explains. In `digest`, both compare with `--since`.',
  }),
  'medianMsBefore?': number({
    description: 'Its median in the rest of the last two hours, or in the report of `--since`.',
  }),
};
const ENTRY = object(ENTRY_PROPERTIES);
export type Entry = Static<typeof ENTRY>;

export function entryOf(operation: Operation, view: View, recent = view.recentOf(operation)): Entry {
  const { signature, algorithm, operationType, text, count, firstSeen } = operation;
  const { lastSeen, clients, otherClients, lastSeenWithoutClient } = sendersOf(operation, recent);
  const { medianMs, p95Ms, p99Ms } = percentilesOf(recent?.durations);
  const facts = {
    signature,
    // A signature does not show which algorithm made it.
    algorithm: text === '' ? null : algorithm,
    operationType,
    names: namesOf(operation),
    count,
    firstSeen: isoTime(firstSeen),
    summary: text === '' ? '' : topLevelFields(text),
    lastSeen,
    clients,
    otherClients,
    lastSeenWithoutClient,
    medianMs,
    p95Ms,
    p99Ms,
  };
  const entry: Entry = withFigures(facts, recent?.tally);
  if (!view.earlierOf) return entry;
  const { from, until } = view.evidence;
  const earlier = view.earlierOf(operation);
  const before = earlier && Object.assign(outcomesOf(earlier), { count });
  if (before && isSlower(entry, before, FOR_CONSTANT_WATCH)) entry.change = 'slower';
  else if (firstSeen > Math.max(until - NEW_MS, from + PERIOD_MS)) entry.change = 'new';
  entry.medianMsBefore = before?.medianMs ?? undefined;
  return entry;
}

export function namesOf(operation: Operation): string[] {
  return busiestNames(operation).map(({ name }) => name);
}

export function outcomesOf({ tally, durations }: Pick<Operation, 'tally' | 'durations'> = {}): Static<typeof OUTCOMES> {
  return withFigures(percentilesOf(durations), tally);
}

function percentilesOf(durations: Operation['durations']): Pick<Entry, 'medianMs' | 'p95Ms' | 'p99Ms'> {
  const percentile = (share: number): number | null => (durations ? percentileMs(durations, share) : null);
  return { medianMs: percentile(0.5), p95Ms: percentile(0.95), p99Ms: percentile(0.99) };
}
