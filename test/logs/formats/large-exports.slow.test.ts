import { expect, test } from 'vitest';
import { cells, digest } from '../../support/logs.js';

const json = JSON.stringify;
const query = 'query Shelf { shelf }';

test('an export that is larger than a record is read record by record, also from one line', async () => {
  const entry = { query, padding: 'x'.repeat(1e6) };
  const large = { query: '{ large }', variables: { list: Array(5).fill(entry) } };
  const log = `${json({ log: { entries: [...Array(5).fill(entry), large] } })}\n${json({ query })}\n`;
  expect(await digest(log)).toMatchObject({ total: 6, unaccountedBy: { LineTooLong: 1 } });
});

test('arrays are records in an export that is larger than a record, unless they hold only numbers', async () => {
  const padding = 'x'.repeat(1e6);
  const results = Array(5).fill(cells({ query, padding }));
  const values = Array(5).fill(['1772532000000000000', json({ query, padding })]);
  const large = { req: { query }, points: Array(30).fill(Array(1e4).fill(1e15)) };
  const report = await digest(json([{ results }, { streams: [{ values }] }, large]));
  expect(report).toMatchObject({ total: 10, unaccountedBy: { LineTooLong: 1 } });
});
