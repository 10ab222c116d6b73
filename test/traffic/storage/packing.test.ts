import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DamagedDataError } from '../../../src/traffic/storage/format.js';
import { pack, unpack } from '../../../src/traffic/storage/packing.js';
import { EMPTY_HISTORY } from '../../../src/traffic/summary/history.js';
import { ROOT } from '../../support/process.js';
import { entriesIn, newTraffic, START } from '../../support/traffic.js';

const PACKED = readFileSync(`${ROOT}test/vectors/0.4/packed-history.bin`);

test('what version 0.4 wrote to Redis is read whole', async () => {
  const history = await unpack(PACKED);
  const entries = await entriesIn({ history, scope: 'all', now: START, incomplete: [] });
  const figures = { count: 2, failures: 2, totalMs: 25 };
  const entry = { ...figures, medianMs: 12.5, clients: [{ name: '語', version: '1.2', ...figures }] };
  expect(entries).toMatchObject({ f0: entry, f1: entry, f2: entry, f3: entry, f4: { ...entry, names: ['f4'] } });
  expect([...history.table.counts.values()]).toMatchObject([{ cause: 'Overloaded', count: 1 }, { count: 10 }]);
});

test('a value that is cut anywhere, is wiped, goes on past its end or has a changed item is refused', async () => {
  for (let length = 0; length < PACKED.length; length++)
    await expect(unpack(PACKED.subarray(0, length))).rejects.toThrow(DamagedDataError);
  const damaged = [
    Buffer.from(PACKED).fill(0, 0, 4),
    Buffer.alloc(4),
    Buffer.alloc(PACKED.length),
    Buffer.concat([PACKED, PACKED]),
    PACKED.with(100, PACKED[100] ^ 1),
  ];
  for (const value of damaged) await expect(unpack(value)).rejects.toThrow(DamagedDataError);
});

test('a value with an item that is not valid is refused, and leaves the base as it was', async () => {
  const { see, traffic } = newTraffic();
  see('f0');
  const { table: base } = (await traffic.read()).history;
  const before = structuredClone(base);
  see('f1', 1, { operationName: '<b>' });
  const { table } = (await traffic.read()).history;
  await expect(unpack(await pack({ ...EMPTY_HISTORY, table }), base)).rejects.toThrow(DamagedDataError);
  expect(base).toEqual(before);
});
