import { expect, test } from 'vitest';
import { NO_COVERAGE } from '../../../src/traffic/summary/coverage.js';
import { Recorder } from '../../../src/traffic/summary/recorder.js';
import { boundsFor } from '../../../src/traffic/summary/summary.js';
import { START, selecting } from '../../support/traffic.js';

const newRecorder = () => new Recorder({ bounds: boundsFor(10), precision: 'exact', stepMs: 1000, keepsByTime: true });

test('a full recorder that keeps by time takes one slow request, and marks its row', () => {
  const recorder = newRecorder();
  const see = (field: string, durationMs: number) =>
    recorder.record(selecting(field), { time: 0, outcome: { durationMs } });
  see('early', 5000);
  for (let index = 0; index < 2000; index++) see(index === 1000 ? 'slow' : `fast${index}`, index === 1000 ? 60_000 : 1);
  expect(['early', 'slow'].map((field) => recorder.find(selecting(field).signature))).toMatchObject([
    { tally: { totalMs: 5000 }, isPartial: false },
    { tally: { totalMs: 60_000 }, isPartial: true },
  ]);
});

test('the steps of a long log double in length, and lose no request', async () => {
  const recorder = newRecorder();
  for (let second = 0; second < 1000; second++) recorder.record(selecting('a'), { time: START + second * 1000 });
  const steps = [...(await recorder.snapshot(NO_COVERAGE)).steps.values()];
  expect(steps.map(({ requests }) => requests)).toEqual(Array(125).fill(8));
});
