// Reads version 1 of the stored table, which release 0.3 wrote to its file and to Redis.

import { MAX_CLIENT_TEXT_LENGTH } from '../../core/request/client.js';
import { array, integer, nullable, object, record, type Static, string } from '../../util/json-schema.js';
import { mapInTurns } from '../../util/turns.js';
import type { DailyCount } from '../summary/counts.js';
import type { Span } from '../summary/coverage.js';
import type { History } from '../summary/history.js';
import { addCount } from '../summary/summary.js';
import { COUNT, TIME } from '../summary/tally.js';
import { ajv, DamagedDataError, readItems } from './format.js';

const TEXT = string({ maxLength: MAX_CLIENT_TEXT_LENGTH });
const COUNTED = { count: COUNT, lastSeen: TIME };

/** Only what is converted is checked here. `readItems` checks the result. */
const OPERATION = object({
  ...COUNTED,
  names: array(string()),
  clients: array(object({ name: TEXT, version: nullable(TEXT), signed: COUNT, reported: COUNT, lastSeen: TIME })),
});
const TABLE = object({
  since: integer({ minimum: 0 }),
  unlisted: object({ causes: record(object(COUNTED)), pendingIds: record(object({ ...COUNTED, name: string() })) }),
  operations: array({}),
});
const isOperation = ajv.compile<Static<typeof OPERATION>>(OPERATION);
const isTable = ajv.compile<Static<typeof TABLE>>(TABLE);

/** The table does not say until when it observed, so the caller does. Rejects with a `DamagedDataError`. */
export async function readTable1(table: unknown, ends: Pick<Span, 'run' | 'until' | 'end'>[]): Promise<History> {
  if (!isTable(table)) throw new DamagedDataError();
  const { since, unlisted } = table;
  const counts = new Map<string, DailyCount>();
  for (const [cause, { count, lastSeen }] of Object.entries(unlisted.causes)) {
    addCount(counts, cause, '', count, lastSeen);
    if (cause === 'NotInTable') addCount(counts, 'Signed', '', count, lastSeen);
  }
  const operations = await mapInTurns(table.operations, (stored) => {
    if (!isOperation(stored)) throw new DamagedDataError();
    const { count, lastSeen, names, clients } = stored;
    addCount(counts, 'Signed', '', count, lastSeen);
    const signed = clients.reduce((rest, client) => rest - client.signed, count);
    const unnamed = signed > 0 ? [{ name: null, version: null, signed, reported: 0, lastSeen }] : [];
    const operation = {
      ...stored,
      isPartial: false,
      // Names were not counted, so these counts only keep their order.
      names: names.map((name, index) => ({ name, count: names.length - index })),
      clients: [...clients, ...unnamed].map((client) => ({ ...client, isRest: false })),
    };
    return { operation };
  });
  return readItems([
    ...ends.map((end) => ({ span: { ...end, startedAt: since, from: since, until: Math.max(since, end.until) } })),
    ...[...counts.values()].map((count) => ({ count })),
    ...Object.entries(unlisted.pendingIds).map(([id, { name, ...counted }]) => ({
      id: { key: `${id}:${name}`, ...counted },
    })),
    ...operations,
  ]);
}

/**
 * The hash has these fields, beside some that only its script used:
 *
 *     since         a time
 *     o:SIGNATURE   an operation, in which an empty list may be written as {}
 *     u:CAUSE       {count, lastSeen}
 *     p:ID          {count, lastSeen, name}
 *     r:REPLICA     {lastSeen} of a replica that has not shut down
 */
export async function readHash1(fields: Map<string, Buffer>): Promise<History> {
  const parsed = await mapInTurns(fields, ([field, bytes]): [string, { lastSeen?: number }] => {
    try {
      return [field, Object(JSON.parse(String(bytes).replace(/(?<=[{,])"(names|variants|clients)":\{\}/g, '"$1":[]')))];
    } catch {
      throw new DamagedDataError();
    }
  });
  const withPrefix = (prefix: string): typeof parsed =>
    parsed.filter(([field]) => field.startsWith(prefix)).map(([field, value]) => [field.slice(prefix.length), value]);
  const table = {
    since: Number(fields.get('since')?.toString()),
    unlisted: { causes: Object.fromEntries(withPrefix('u:')), pendingIds: Object.fromEntries(withPrefix('p:')) },
    operations: withPrefix('o:').map(([, operation]) => operation),
  };
  const lastWrite = parsed.reduce((latest, [, { lastSeen = 0 }]) => Math.max(latest, lastSeen), 0);
  const running = withPrefix('r:').map(([run, { lastSeen = 0 }]) => ({ run, until: lastSeen }));
  return readTable1(table, [{ run: '', until: lastWrite, end: 'Stopped' }, ...running]);
}
