// A tally as replies show it, for an operation and for each of its clients.

import { integer, type JsonSchema, nullable, number, object, type Static } from '../../util/json-schema.js';
import { emptyTally, roundedMs, type Tally } from '../summary/tally.js';

export const figure = (type: typeof number, description: string): JsonSchema<number | null> =>
  nullable(type({ description: `${description}, from \`outcomesSince\` on. Null without a record.` }));

export const FIGURE_PROPERTIES = {
  outcomes: figure(integer, 'The records that say whether the request failed'),
  failures: figure(integer, 'Those of them that failed'),
  timed: figure(integer, 'The records with a duration'),
  totalMs: figure(number, 'The sum of the durations'),
  'batched?': integer({
    description:
      'The records in which it was one of several items in a batch. Their HTTP status counts, but their time and ' +
      'GraphQL errors belong to no single operation.',
  }),
};
const FIGURES = object(FIGURE_PROPERTIES);
export type Figures = Static<typeof FIGURES>;

/** Sets the tally's figures on `row` itself. A report has tens of thousands of rows, so this avoids a copy for each. */
export function withFigures<Row extends object>(row: Row, tally: Tally = emptyTally()): Row & Figures {
  const { outcomes, failures, timed, totalMs, batched } = tally;
  return Object.assign(row, {
    outcomes: outcomes || null,
    failures: outcomes > 0 ? failures : null,
    timed: timed || null,
    totalMs: timed > 0 ? roundedMs(totalMs) : null,
    batched: batched || undefined,
  });
}

export function tallyOf(figures: Partial<Figures>): Tally {
  const tally = emptyTally();
  for (const key of Object.keys(tally) as (keyof Tally)[]) tally[key] = figures[key] ?? 0;
  return tally;
}
