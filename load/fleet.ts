// Usage: npm run load:fleet
// Measures what a fleet costs Redis, how long a read of it takes, and how long the table holds the event loop.
// Needs redis-server.

import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient, RESP_TYPES } from '@redis/client';
import { isPieceHead, readValue, writeValue } from '../src/traffic/storage/fleet-values.js';
import { fieldOf, KEY } from '../src/traffic/storage/fleet-writer.js';
import { pack, unpack } from '../src/traffic/storage/packing.js';
import { AS_SHIPPED, type Running, startServer } from '../test/support/process.js';
import { startStorage } from './readers.js';
import { median, printMachine, printTable } from './report.js';
import { takeLongestTurnMs, WITH_TURN_MONITOR } from './server-stats.js';

const OPERATIONS = 500;
const CLIENTS = 8;
const REPLICAS = 100;
const SECONDS = 35;

const rows: string[][] = [];
const storage = await startStorage();
const redis = await createClient({ url: storage.env.REDIS_URL }).connect();
const info = async (name: string): Promise<number> =>
  Number(new RegExp(`^${name}:(.*)`, 'm').exec(await redis.info())?.[1]);
const redisCpuSeconds = async (): Promise<number> => (await info('used_cpu_sys')) + (await info('used_cpu_user'));

async function slowestCommandMs(): Promise<string> {
  const log = (await redis.sendCommand(['SLOWLOG', 'GET', '10000'])) as unknown as number[][];
  await redis.sendCommand(['SLOWLOG', 'RESET']);
  return (Math.max(100, ...log.map(([, , microseconds]) => microseconds)) / 1000).toFixed(1);
}

async function send({ url }: Running & { url: string }, path: string, records?: object[]): Promise<number> {
  const start = performance.now();
  const response = await fetch(url + path, records && { method: 'POST', body: JSON.stringify(records) });
  if (!response.ok) throw new Error(`${path} answered with ${response.status}.`);
  for await (const _chunk of response.body ?? []);
  return performance.now() - start;
}

function ordinaryRecords(): object[] {
  const fields = (seed: number): string =>
    Array.from({ length: 60 }, (_, index) => `field${((seed + 1) * (index + 7) * 7919) % 3000}Name`).join(' ');
  return Array.from({ length: OPERATIONS * CLIENTS }, (_, index) => ({
    query: `query Op${index % OPERATIONS} { op${index % OPERATIONS} { ${fields(index % OPERATIONS)} } }`,
    client_name: `client${Math.floor(index / OPERATIONS)}`,
    client_version: '1.2.3',
    duration_ms: 80 * Math.exp(3 * Math.random() - 1.5),
    status: Math.random() < 0.02 ? 500 : 200,
  }));
}

/** Random names do not compress. */
function hostileRecords(count: number, textBytes: number): object[] {
  const name = (bytes: number): string => `n${randomBytes(bytes / 2).toString('hex')}`;
  return Array.from({ length: count }, () => `query ${name(120)} { ${name(textBytes)} }`).flatMap((query) =>
    Array.from({ length: 3 }, () => ({ query, client_name: name(60), client_version: name(60), duration_ms: 5 })),
  );
}

/** Writes the one replica's pieces again, as those of other runs. */
async function simulateReplicas(): Promise<void> {
  const values = await redis.withTypeMapping({ [RESP_TYPES.BLOB_STRING]: Buffer }).hVals(KEY);
  const pieces = values.flatMap((value) => readValue(value, isPieceHead) ?? []);
  const { head, packed } = pieces.reduce((a, b) => (a.packed.length > b.packed.length ? a : b));
  const { table } = await unpack(packed);
  for (let index = 1; index < REPLICAS; index++) {
    const span = { ...head.span, run: `run${index}` };
    const copy = await pack({ table: { ...table, coverage: { spans: [span], gaps: [] } }, periods: [] });
    await redis.hSet(KEY, fieldOf(span), await writeValue({ head: { ...head, span }, packed: copy }));
  }
}

async function measureOrdinaryTraffic(): Promise<void> {
  const server = await startServer({ ...AS_SHIPPED, REDIS_URL: storage.env.REDIS_URL });
  try {
    await send(server, '/outcomes', ordinaryRecords());
    const before = await redisCpuSeconds();
    const start = performance.now();
    while (performance.now() - start < SECONDS * 1000)
      await Promise.all([send(server, '/outcomes', ordinaryRecords()), sleep(1000)]);
    const share = ((await redisCpuSeconds()) - before) / ((performance.now() - start) / 1000);
    rows.push(["one replica's share of Redis's core, with Redis's idle work, %", (share * 100).toFixed(2)]);
    await simulateReplicas();
    await slowestCommandMs();
    const reads: number[] = [];
    for (let round = 0; round < 5; round++) reads.push(await send(server, '/operations?scope=all'));
    rows.push([
      `a read of ${REPLICAS} replicas, median and slowest ms`,
      `${median(reads).toFixed(0)}, ${Math.max(...reads).toFixed(0)}`,
    ]);
    rows.push(['the slowest command, ms', await slowestCommandMs()]);
    rows.push([`Redis's memory with ${REPLICAS} replicas, MB`, ((await info('used_memory')) / 1e6).toFixed(1)]);
  } finally {
    await server.stop();
  }
}

async function measureLargestTable(textBytes: number, batchSize: number, name: string): Promise<void> {
  await redis.flushAll();
  const env = { ...AS_SHIPPED, ...storage.env, OPERATIONS_PATH: `${storage.env.OPERATIONS_PATH}.${textBytes}` };
  const server = await startServer(env, WITH_TURN_MONITOR);
  try {
    const memory: string[] = [];
    for (let round = 0; round < 3; round++) {
      for (let batch = 0; batch < 10; batch++) await send(server, '/outcomes', hostileRecords(batchSize, textBytes));
      await send(server, '/operations?scope=all');
      memory.push(((await info('used_memory')) / 1e6).toFixed(1));
    }
    rows.push([`${name}: Redis's memory after each table's worth of junk, MB`, memory.join(', ')]);
    await takeLongestTurnMs(server);
    const turns: number[] = [];
    // The file is saved once in this time.
    for (const start = performance.now(); performance.now() - start < 31_000; await sleep(1000)) {
      for (const path of ['/operations/report', '/traffic/data', '/operations?sort=p95Ms']) await send(server, path);
      turns.push(await takeLongestTurnMs(server));
    }
    rows.push([
      `${name}: the longest turn while reading and saving, median and worst ms`,
      `${median(turns).toFixed(1)}, ${Math.max(...turns).toFixed(1)}`,
    ]);
    rows.push([`${name}: the slowest command, ms`, await slowestCommandMs()]);
  } finally {
    await server.stop();
  }
}

try {
  await redis.configSet({ 'slowlog-log-slower-than': '100', 'slowlog-max-len': '10000' });
  await measureOrdinaryTraffic();
  await measureLargestTable(2200, 500, 'texts of 2 KB');
  await measureLargestTable(32_000, 40, 'texts of 32 KB');
} finally {
  redis.destroy();
  await storage.stop();
}
printMachine();
printTable(
  `${OPERATIONS} operations of ${CLIENTS} clients each, and then the largest tables`,
  ['measure', 'result'],
  rows,
);
