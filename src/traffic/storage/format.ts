// Version 2 of the stored format, for the file and for Redis. A history is a list of small items, so that it can be
// written and read in short turns. Every later release must be able to read it.

import { Ajv } from 'ajv';
import { object, type Static } from '../../util/json-schema.js';
import { forEachInTurns } from '../../util/turns.js';
import { countKey, DAILY_COUNT, PERSISTED_ID } from '../summary/counts.js';
import { GAP, type Gap, NO_COVERAGE, SPAN, type Span } from '../summary/coverage.js';
import type { History } from '../summary/history.js';
import { mergeOperations, OPERATION } from '../summary/operation.js';
import { EMPTY_SUMMARY, merge, type Summary } from '../summary/summary.js';
import { COUNT } from '../summary/tally.js';
import { STEP } from '../summary/timeline.js';

/** An item has one of these keys. The table's items come first, and each period's follow its `period`. */
const ITEM = object({
  'period?': COUNT,
  'operation?': OPERATION,
  'count?': DAILY_COUNT,
  'id?': PERSISTED_ID,
  'step?': STEP,
  'span?': SPAN,
  'gap?': GAP,
});
export type Item = Static<typeof ITEM>;

/**
 * Our limits on lengths are in UTF-16 units, and counting code points would double the time of a check. Ajv's logger is
 * off because it warns that this option is deprecated.
 */
export const ajv = new Ajv({ unicode: false, logger: false });
const isItem = ajv.compile<Item>(ITEM);

export class DamagedDataError extends Error {}

export function* itemsOf({ table, periods }: History): Generator<Item> {
  yield* itemsOfSummary(table);
  for (const { index, summary } of periods) {
    yield { period: index };
    yield* itemsOfSummary(summary);
  }
}

function* itemsOfSummary({ operations, counts, ids, steps, coverage }: Summary): Generator<Item> {
  for (const span of coverage.spans) yield { span };
  for (const gap of coverage.gaps) yield { gap };
  for (const count of counts.values()) yield { count };
  for (const id of ids.values()) yield { id };
  for (const step of steps.values()) yield { step };
  for (const operation of operations.values()) yield { operation };
}

/**
 * Rejects with a `DamagedDataError` if an item is not valid. The items of the table are added to a copy of `base`. Each
 * operation is added as it is read, because short-lived objects cost the garbage collector far less.
 */
export async function readItems(items: Iterable<unknown>, base = EMPTY_SUMMARY): Promise<History> {
  const emptyMaps = () => ({
    operations: new Map(),
    counts: new Map(),
    ids: new Map(),
    steps: new Map(),
    coverage: NO_COVERAGE,
  });
  const table = { ...emptyMaps(), operations: new Map(base.operations) };
  const periods: History['periods'][number][] = [];
  const [spans, gaps]: [Span[], Gap[]] = [[], []];
  let summary = table;
  await forEachInTurns(items, (item) => {
    if (!isItem(item)) throw new DamagedDataError();
    const { period, operation, count, id, step, span, gap } = item;
    if (period !== undefined) {
      summary = emptyMaps();
      periods.push({ index: period, summary });
    }
    if (operation) {
      const known = summary.operations.get(operation.signature);
      summary.operations.set(operation.signature, known ? mergeOperations(known, operation) : operation);
    }
    if (count) summary.counts.set(countKey(count), count);
    if (id) summary.ids.set(id.key, id);
    if (step) summary.steps.set(step.start, step);
    if (span) spans.push(span);
    if (gap) gaps.push(gap);
  });
  const rest = { ...base, operations: EMPTY_SUMMARY.operations };
  return { table: await merge(rest, { ...table, coverage: { spans, gaps } }), periods };
}
