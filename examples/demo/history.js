// Gives the demo a past. An operation counts as slower only against what it did a quarter of an hour ago, and nobody
// wants to wait that long. This uses the service's own modules, which are not a public API.

import { analyze } from '../../dist/index.js';
import { TableFile } from '../../dist/traffic/storage/table-file.js';
import { PERIOD_MS, periodAt, RECENT_PERIODS } from '../../dist/traffic/summary/history.js';
import { DAY_MS } from '../../dist/traffic/summary/tally.js';
import { Traffic } from '../../dist/traffic/traffic.js';
import { requestsAt } from './traffic.js';

const PAST_MS = 70 * 60_000;

/** Writes the file that the service would have saved after running for the last 70 minutes. */
export async function writeHistory(path) {
  let time = Date.now() - PAST_MS;
  const deployedAt = (periodAt(Date.now()) - RECENT_PERIODS + 1) * PERIOD_MS;
  const clock = { now: () => time, monotonic: () => time };
  const traffic = new Traffic({ retention: { maxEntries: 1000, keepMs: DAY_MS }, clock });
  const file = new TableFile(path, traffic, console);
  await file.open();
  await file.startSaving();
  const identities = new Map();
  for (; time + 1000 < Date.now(); time += 1000) {
    for (const { query, client, durationMs, status } of requestsAt(time, time >= deployedAt)) {
      if (!identities.has(query)) {
        const analysis = analyze(query(1));
        identities.set(query, { ...analysis, algorithm: 'structural', redactedText: analysis.normalized });
      }
      traffic.record(identities.get(query), client, { durationMs, isFailure: status !== 200 });
    }
  }
  await traffic.stop();
  await file.close();
}
