import { setTimeout as sleep } from 'node:timers/promises';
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

const HEALTH_CHECK_PAUSE_MS = 2;

interface Timing {
  /** From the first byte sent to the reply's headers. */
  total: number;
  /** The longest wait of a health check meanwhile, which is how long the event loop was held. */
  held: number;
}

async function timeRequest(url: string, body: Buffer | string): Promise<number> {
  const start = performance.now();
  const response = await fetch(url, { method: 'POST', body });
  const time = performance.now() - start;
  for await (const _ of response.body ?? []);
  if (response.status >= 500) throw new Error(`Status ${response.status}.`);
  return time;
}

async function timeWithHealthChecks(url: string, body: Buffer): Promise<Timing> {
  let isPending = true;
  let held = 0;
  const request = timeRequest(url, body).finally(() => {
    isPending = false;
  });
  while (isPending) {
    const start = performance.now();
    await (await fetch(new URL('/healthz', url))).text();
    held = Math.max(held, performance.now() - start);
    await sleep(HEALTH_CHECK_PAUSE_MS);
  }
  return { total: await request, held };
}

let longestHold = 0;

/** The medians of three tries at each URL, and of those the worst. */
async function worstTiming(urls: string[], body: Buffer | string): Promise<Timing> {
  const bytes = Buffer.from(body);
  const worst = { total: 0, held: 0 };
  for (const url of urls) {
    const tries: Timing[] = [];
    while (tries.length < 3) tries.push(await timeWithHealthChecks(url, bytes));
    longestHold = Math.max(longestHold, ...tries.map(({ held }) => held));
    for (const key of ['total', 'held'] as const) {
      worst[key] = Math.max(worst[key], Math.round(median(tries.map((timing) => timing[key]))));
    }
  }
  return worst;
}

async function timePerKind({ url }: Running): Promise<void> {
  const urls = ALGORITHM_NAMES.map((algorithm) => `${url}/normalize?algorithm=${algorithm}`);
  const rows = [];
  for (const kind of HOSTILE_DOCUMENTS) {
    const single = await worstTiming(urls, kind.build(BODY_LIMIT));
    const batches = [await worstTiming(urls, hostileBatch(kind, 4)), await worstTiming(urls, hostileBatch(kind, 1000))];
    const held = Math.max(single.held, ...batches.map((batch) => batch.held));
    rows.push([kind.name, single.total, ...batches.map((batch) => batch.total), held]);
  }
  for (const { name, path, build } of HOSTILE_BODIES) {
    const { total, held } = await worstTiming([url + path], build());
    rows.push([name, total, '', '', held]);
  }
  printTable(
    'Milliseconds under the slowest algorithm',
    ['kind', 'alone', 'batch of 4', 'batch of 1,000', 'event loop held'],
    rows,
  );
  console.log(`\nThe longest hold in any one try was ${Math.round(longestHold)} ms.`);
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
await section('time', timePerKind, { CACHE_MAX_BYTES: '0' }, CAPPED_HEAP);
await section('growth', growth, { CACHE_MAX_BYTES: '0' }, CAPPED_HEAP);
await section('memory', memory);
