// Compares the service's processor time for each request with that of a bare Fastify route.
//
// Usage: npm run load [-- CORPUS_FOLDER --rounds 9 --seconds 2 --connections 32 --generator autocannon --read]
// `--also PATH` adds another build's main.js to the same rounds. Needs Linux, for taskset and /proc.
// `--read` turns everything on, as `readers.ts` describes, and needs redis-server.

import { execFileSync, spawnSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { AS_SHIPPED, MAIN, metric, ROOT, type Running, startServer } from '../test/support/process.js';
import { LOAD_GENERATORS, type LoadResult } from './load-generators.js';
import { fillTable, keepReading, startStorage } from './readers.js';
import { median, printMachine, printTable, ratioWithRange } from './report.js';
import { cpuSeconds } from './server-stats.js';
import { knownOperations, newSignatures, readOperations, type Workload } from './workloads.js';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '9' },
    seconds: { type: 'string', default: '2' },
    connections: { type: 'string', default: '32' },
    generator: { type: 'string', default: spawnSync('wrk', ['--version']).error ? 'autocannon' : 'wrk' },
    read: { type: 'boolean' },
    also: { type: 'string', multiple: true, default: [] },
  },
});
const ON_SERVER_CORE = ['taskset', '--cpu-list', '0', process.execPath];
/** This is long enough for V8 to compile the hot code, and for new signatures to fill the cache and the table. */
const WARM_UP_SECONDS = 4;

interface Sample extends LoadResult {
  cpuSeconds: number;
}

async function sample(server: Running, workload: Workload, seconds: number): Promise<Sample> {
  const generate = options.generator === 'wrk' ? LOAD_GENERATORS.wrk : LOAD_GENERATORS.autocannon;
  const cpuBefore = cpuSeconds(server);
  const url = `${server.url}/signature`;
  const result = await generate({ url, workload, seconds, connections: Number(options.connections) });
  if (result.failures > 0) throw new Error(`${result.failures} requests failed.`);
  return { ...result, cpuSeconds: cpuSeconds(server) - cpuBefore };
}

/**
 * Makes one row for each server, of which the first is the bare Fastify one. The servers take turns, so that noise
 * affects them all alike.
 */
async function compare(
  title: string,
  servers: Map<string, Running>,
  workload: Workload,
): Promise<(string | number)[][]> {
  const runs = [...servers].map(([name, server]) => ({ name, server, samples: [] as Sample[] }));
  for (const { server } of runs) await sample(server, workload, WARM_UP_SECONDS);
  for (let round = 0; round < Number(options.rounds); round++) {
    for (const { server, samples } of round % 2 === 0 ? runs : runs.toReversed())
      samples.push(await sample(server, workload, Number(options.seconds)));
  }
  const microseconds = (samples: Sample[]): number[] => samples.map((one) => (1e6 * one.cpuSeconds) / one.requests);
  return runs.map(({ name, samples }) => [
    `${title}, ${name}`,
    median(microseconds(samples)).toFixed(0),
    ratioWithRange(microseconds(samples), microseconds(runs[0].samples)),
    Math.round(median(samples.map(({ requests, seconds }) => requests / seconds))),
    median(samples.map(({ p50 }) => p50)).toFixed(1),
    median(samples.map(({ p99 }) => p99)).toFixed(1),
    `${Math.round(100 * median(samples.map((one) => one.cpuSeconds / one.seconds)))}%`,
  ]);
}

execFileSync('taskset', ['--all-tasks', '--pid', '--cpu-list', '1', String(process.pid)]);
const operations = readOperations(positionals[0]);
const known = knownOperations(operations);
const storage = options.read ? await startStorage() : undefined;
const env = { ...AS_SHIPPED, ...storage?.env };
const preload = options.read ? ['--import', `${ROOT}load/late-start.js`] : [];
const ours = await startServer(env, [...ON_SERVER_CORE, ...preload, MAIN]);
const servers = new Map<string, Running>();
const stopReading = options.read ? keepReading(ours.url, await fillTable(ours.url)) : undefined;
try {
  const REPLY = await (await fetch(`${ours.url}/signature`, { method: 'POST', body: known[0] })).text();
  servers.set('bare Fastify', await startServer({ REPLY }, [...ON_SERVER_CORE, `${ROOT}load/bare-server.js`]));
  servers.set('this service', ours);
  for (const main of options.also) servers.set(main, await startServer(env, [...ON_SERVER_CORE, main]));

  const rows = await compare('known operations', servers, known);
  const cacheHits = (): Promise<number> => metric(ours.url, 'graphql_signature_cache_hits_total');
  // This scrape may share one that a reader began during the last round, so only the next is up to date.
  await cacheHits();
  const hitsBefore = await cacheHits();
  rows.push(...(await compare('new signatures', servers, newSignatures(operations))));
  if ((await cacheHits()) > hitsBefore) throw new Error('A document that should be new was cached.');

  const meanBytes = Math.round(known.join('').length / known.length);
  printMachine();
  printTable(
    `${options.generator}: ${known.length} operations in requests of ${meanBytes} bytes on average, ` +
      `${options.connections} connections, medians of ${options.rounds} rounds of ${options.seconds} s`,
    ['workload', 'processor time, µs', 'ratio to bare (range)', 'requests a second', 'p50, ms', 'p99, ms', 'busy'],
    rows,
  );
  console.log('\nWhere a server is less than about 95% busy, the load generator limited its rate.');
} finally {
  stopReading?.();
  await Promise.all([ours, ...servers.values()].map((server) => server.stop()));
  await storage?.stop();
}
