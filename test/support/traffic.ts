// Replicas without HTTP, on a clock that the test moves.

import { type Entry, entryOf } from '../../src/traffic/answers/entry.js';
import { type Reading, serviceView } from '../../src/traffic/answers/view.js';
import { Traffic, type TrafficOptions } from '../../src/traffic/traffic.js';
import { sha256 } from './persisted.js';

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
export const START = Date.parse('2027-01-01T00:00:00Z');

class FakeClock {
  elapsed = 0;
  /** How far the wall clock has been set. */
  offset = 0;
  now = () => START + this.elapsed + this.offset;
  monotonic = () => this.elapsed;
}

/** The operation that selects one field, and is named after it. */
export function selecting(field: string, rest = {}) {
  return {
    signature: sha256(field),
    algorithm: 'structural',
    operationType: 'query',
    operationName: field,
    redactedText: `query{${field}}`,
    ...rest,
  } as const;
}

export async function entriesIn(reading: Reading): Promise<Record<string, Entry>> {
  const view = await serviceView(reading);
  return Object.fromEntries(view.operations.map((one) => entryOf(one, view)).map((entry) => [entry.summary, entry]));
}

export function newTraffic(maxEntries = 100, options: Partial<TrafficOptions> = {}, now = START) {
  const clock = new FakeClock();
  clock.elapsed = now - START;
  const traffic = new Traffic({ retention: { maxEntries, keepMs: 30 * DAY }, clock, ...options });
  return {
    clock,
    traffic,
    see(field: string, times = 1, { name = '', version = null, outcome = undefined, ...rest } = {} as never) {
      for (let count = 0; count < times; count++)
        traffic.record(selecting(field, rest), name ? { name, version } : undefined, outcome);
    },
    view: async () => serviceView(await traffic.read()),
    entries: async () => entriesIn(await traffic.read()),
  };
}
