// Version 2 of the stored format, for the file and for Redis. A history is a list of small JSON items, so that it can be
// written and read in short turns. Every later release must be able to read it.

import { Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { createGunzip, createGzip } from 'node:zlib';
import { Ajv } from 'ajv';
import { joinedIntoPieces } from '../../util/format.js';
import { object, type Static } from '../../util/json-schema.js';
import { forEachInTurns } from '../../util/turns.js';
import { countKey, DAILY_COUNT, PERSISTED_ID } from '../summary/counts.js';
import { GAP, type Gap, mergeCoverage, NO_COVERAGE, SPAN, type Span } from '../summary/coverage.js';
import type { History } from '../summary/history.js';
import { OPERATION } from '../summary/operation.js';
import type { Summary } from '../summary/summary.js';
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
type Item = Static<typeof ITEM>;

const CHUNK_BYTES = 256 * 1024;

export const ajv = new Ajv();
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

/** Rejects with a `DamagedDataError` if an item is not valid. */
export async function readItems(items: Iterable<unknown>): Promise<History> {
  const emptyMaps = () => ({
    operations: new Map(),
    counts: new Map(),
    ids: new Map(),
    steps: new Map(),
    coverage: NO_COVERAGE,
  });
  const table = emptyMaps();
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
    if (operation) summary.operations.set(operation.signature, operation);
    if (count) summary.counts.set(countKey(count), count);
    if (id) summary.ids.set(id.key, id);
    if (step) summary.steps.set(step.start, step);
    if (span) spans.push(span);
    if (gap) gaps.push(gap);
  });
  return { table: { ...table, coverage: mergeCoverage({ spans, gaps }, NO_COVERAGE) }, periods };
}

/** For Redis: one item a line, gzipped. */
export async function pack(history: History): Promise<Uint8Array> {
  function* lines(): Generator<string> {
    for (const item of itemsOf(history)) yield `${JSON.stringify(item)}\n`;
  }
  // The stream makes one piece at a time, and compresses it on another thread.
  const pieces = Readable.from(joinedIntoPieces(lines()), { objectMode: false });
  return Buffer.concat(await pieces.pipe(createGzip({ level: 1, chunkSize: CHUNK_BYTES })).toArray());
}

/** Rejects with a `DamagedDataError` for anything that `pack` did not make. */
export async function unpack(packed: Uint8Array): Promise<History> {
  try {
    return await readItems(parseLines(await createGunzip({ chunkSize: CHUNK_BYTES }).end(packed).toArray()));
  } catch {
    throw new DamagedDataError();
  }
}

/** Joining the chunks first would hold up the event loop. */
function* parseLines(chunks: Buffer[]): Generator<unknown> {
  const decoder = new StringDecoder();
  let rest = '';
  for (const chunk of chunks) {
    const lines = (rest + decoder.write(chunk)).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) yield JSON.parse(line);
  }
  if (rest !== '') throw new DamagedDataError();
}
