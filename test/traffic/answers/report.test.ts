import { expect, test } from 'vitest';
import { reportJson, reportOf, writtenReportOf } from '../../../src/traffic/answers/report.js';
import { newTraffic } from '../../support/traffic.js';

const OPTIONS = { algorithm: 'structural', source: [], stepMs: 1000 } as const;
const parsed = (report) => JSON.parse([...reportJson(report)].join(''));

async function someView() {
  const { see, view } = newTraffic();
  see('quick', 3, { name: '"}', outcome: { durationMs: 10 } });
  see('slow', 1, { outcome: { durationMs: 90 } });
  see('untimed');
  return view();
}

test('rows that are written at once give the same report', async () => {
  const view = await someView();
  const written = parsed(await writtenReportOf(view, OPTIONS));
  expect(written).toEqual(parsed(await reportOf(view, OPTIONS)));
  expect(written.operations.map(({ share }) => share)).toEqual([0.75, 0.25, 0]);
});

test('only the rows that are wanted whole have a text and a histogram', async () => {
  const view = await someView();
  const { operations } = await reportOf(view, { ...OPTIONS, wholeRows: new Set(view.operations.slice(0, 1)) });
  expect(operations.map(({ normalized, histogram }) => [normalized, histogram])).toEqual([
    [null, undefined],
    ['query{quick}', [[10, 3]]],
    [null, undefined],
  ]);
});
