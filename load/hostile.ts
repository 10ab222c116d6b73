import { parseArgs } from 'node:util';
import { ALGORITHM_NAMES } from '../dist/normalizer/algorithms/index.js';
import {
  BODY_LIMIT,
  HOSTILE_BODIES,
  HOSTILE_DOCUMENTS,
  hostileBatch,
  WIDE_DOCUMENTS,
} from '../test/support/hostile.js';
import { MAIN, metric, type Running, startServer } from '../test/support/process.js';
import { neverSeenRequest } from './documents.js';
import { median, printMachine, printTable } from './report.js';

// Usage: npm run load:hostile [-- --only time|growth|memory]

const { values: options } = parseArgs({ options: { only: { type: 'string' } } });
const CAPPED_HEAP = [process.execPath, '--max-old-space-size=256', MAIN];
const FLOOD_DOCUMENTS = 1_000_000;
const FLOOD_BATCH = 10;

/** From the first byte sent to the reply's headers, which is more than the event loop was held. */
async function timeRequest(url: string, body: string | Buffer, repeats = 3): Promise<number> {
  const bytes = Buffer.from(body);
  const times: number[] = [];
  while (times.length < repeats) {
    const start = performance.now();
    const response = await fetch(url, { method: 'POST', body: bytes });
    times.push(performance.now() - start);
    await response.arrayBuffer();
    if (response.status >= 500) throw new Error(`Status ${response.status}.`);
  }
  return median(times);
}

async function timePerKind({ url }: Running): Promise<void> {
  const rows = [];
  for (const kind of HOSTILE_DOCUMENTS) {
    const bodies = [kind.build(BODY_LIMIT), hostileBatch(kind, 4), hostileBatch(kind, 1000)];
    const cells = [];
    for (const algorithm of ALGORITHM_NAMES) {
      const times = [];
      for (const body of bodies) times.push(await timeRequest(`${url}/normalize?algorithm=${algorithm}`, body));
      cells.push(`${times[0].toFixed(0)} / ${Math.max(times[1], times[2]).toFixed(0)}`);
    }
    rows.push([kind.name, ...cells]);
  }
  printTable(
    'Milliseconds for one document / the slower of a batch of 4 and of 1,000',
    ['kind', ...ALGORITHM_NAMES],
    rows,
  );
  const bodyRows = [];
  for (const { name, path, build } of HOSTILE_BODIES)
    bodyRows.push([name, (await timeRequest(url + path, build())).toFixed(0)]);
  printTable('Milliseconds for one body', ['kind', 'time'], bodyRows);
}

async function growth({ url }: Running): Promise<void> {
  const rows = [];
  for (const { name, build } of WIDE_DOCUMENTS.filter((kind) => !/by spreads|balanced/.test(kind.name))) {
    const times = [];
    for (const bytes of [4000, 40_000, 400_000]) times.push(await timeRequest(`${url}/signature`, build(bytes), 15));
    rows.push([name, ...times.map((time) => time.toFixed(1))]);
  }
  printTable('Milliseconds as a document grows', ['kind', '4 KB', '40 KB', '400 KB'], rows);
}

async function memory({ url }: Running): Promise<void> {
  const rows = [];
  for (let sent = FLOOD_BATCH; sent <= FLOOD_DOCUMENTS; sent += FLOOD_BATCH) {
    await timeRequest(`${url}/signature`, `[${Array.from({ length: FLOOD_BATCH }, neverSeenRequest)}]`, 1);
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
await section('time', timePerKind, { CACHE_MAX_BYTES: '0' }, CAPPED_HEAP);
await section('growth', growth, { CACHE_MAX_BYTES: '0' }, CAPPED_HEAP);
await section('memory', memory);
