// Usage: npm run load:scrapes
// Measures how long /metrics holds the event loop when many operations have series.

import { AS_SHIPPED, startServer } from '../test/support/process.js';
import { median, printMachine, printTable } from './report.js';
import { takeLongestTurnMs, WITH_TURN_MONITOR } from './server-stats.js';

const ROUNDS = 7;
const rows: (string | number)[][] = [];

for (const operations of [1000, 5000]) {
  const server = await startServer({ ...AS_SHIPPED, METRICS_MAX_OPERATIONS: operations }, WITH_TURN_MONITOR);
  const scrape = async (): Promise<number> => {
    let bytes = 0;
    for await (const chunk of (await fetch(`${server.url}/metrics`)).body ?? []) bytes += chunk.length;
    return bytes;
  };
  try {
    const records = Array.from({ length: operations }, (_, index) => ({ query: `{ f${index} }`, duration_ms: index }));
    await fetch(`${server.url}/outcomes`, { method: 'POST', body: JSON.stringify(records) });
    for (const scrapers of [1, 16]) {
      const turns: number[] = [];
      let bytes = 0;
      await takeLongestTurnMs(server);
      for (let round = 0; round < ROUNDS; round++) {
        [bytes] = await Promise.all(Array.from({ length: scrapers }, scrape));
        turns.push(await takeLongestTurnMs(server));
      }
      rows.push([
        operations,
        scrapers,
        ...[bytes / 1e6, median(turns), Math.max(...turns)].map((one) => one.toFixed(1)),
      ]);
    }
  } finally {
    await server.stop();
  }
}
printMachine();
printTable(
  'The longest turn of the event loop in each round',
  ['operations', 'scrapes at once', 'MB', 'median ms', 'worst ms'],
  rows,
);
