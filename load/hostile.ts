import { parseArgs } from 'node:util';
import { WIDE_DOCUMENTS } from '../test/support/hostile.js';
import { AS_SHIPPED, MAIN, metric, type Running, startServer } from '../test/support/process.js';
import { neverSeenRequest } from './documents.js';
import { median, printMachine, printTable } from './report.js';

// Usage: npm run load:hostile [-- --only growth|memory]

const { values: options } = parseArgs({ options: { only: { type: 'string' } } });
const CAPPED_HEAP = [process.execPath, '--max-old-space-size=256', MAIN];
const FLOOD_DOCUMENTS = 1_000_000;
const FLOOD_BATCH = 10;

async function timeRequest(url: string, body: Buffer | string): Promise<number> {
  const start = performance.now();
  const response = await fetch(url, { method: 'POST', body });
  const time = performance.now() - start;
  for await (const _ of response.body ?? []);
  if (response.status >= 500) throw new Error(`Status ${response.status}.`);
  return time;
}

async function growth({ url }: Running): Promise<void> {
  const rows = [];
  for (const { name, build } of WIDE_DOCUMENTS.filter((kind) => !/by spreads|balanced/.test(kind.name))) {
    const times = [];
    for (const bytes of [4000, 40_000, 400_000]) {
      const body = build(bytes);
      const tries: number[] = [];
      while (tries.length < 21) tries.push(await timeRequest(`${url}/signature`, body));
      times.push(median(tries));
    }
    rows.push([name, ...times.map((time) => time.toFixed(1))]);
  }
  printTable('Milliseconds as a document grows', ['kind', '4 KB', '40 KB', '400 KB'], rows);
}

async function memory({ url }: Running): Promise<void> {
  const rows = [];
  for (let sent = FLOOD_BATCH; sent <= FLOOD_DOCUMENTS; sent += FLOOD_BATCH) {
    await timeRequest(`${url}/signature`, `[${Array.from({ length: FLOOD_BATCH }, neverSeenRequest)}]`);
    if (sent % (FLOOD_DOCUMENTS / 10) !== 0) continue;
    const [resident, cache] = [
      await metric(url, 'process_resident_memory_bytes'),
      await metric(url, 'graphql_signature_cache_bytes'),
    ];
    rows.push([sent, (resident / 1e6).toFixed(0), (cache / 1e6).toFixed(0)]);
  }
  printTable(
    'Memory over distinct 3 KB documents, with default settings',
    ['documents', 'resident, MB', 'cache, MB'],
    rows,
  );
}

async function section(
  name: string,
  measure: (server: Running) => Promise<void>,
  ...start: Parameters<typeof startServer>
): Promise<void> {
  if (options.only && options.only !== name) return;
  const server = await startServer(...start);
  await measure(server).finally(server.stop);
}

printMachine();
await section('growth', growth, { CACHE_MAX_BYTES: '0' }, CAPPED_HEAP);
await section('memory', memory, AS_SHIPPED);
