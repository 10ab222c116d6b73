import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { isAlgorithmName } from '../dist/normalizer/index.js';
import { AS_SHIPPED, type Running, startServer } from '../test/support/process.js';
import { LIBRARY_PATH } from '../test/support/schema.js';
import { neverSeenRequest } from './documents.js';
import { coldFloodKinds, type FloodKind, floodKinds } from './flood-kinds.js';
import type { FloodOrder, FloodReport } from './flooder.js';
import { outcomeFloodKinds } from './outcome-flood-kinds.js';
import { fillTable, keepReading, startStorage } from './readers.js';
import { percentile, printMachine, printTable } from './report.js';
import { takePeakResidentMb } from './server-stats.js';

// Usage: npm run load:flood [-- --connections 16 --seconds 1 --only REGEX --algorithm bluejay --path /normalize]
// Needs Linux, for /proc, and redis-server.

const { values: options } = parseArgs({
  options: {
    connections: { type: 'string', default: '16' },
    seconds: { type: 'string', default: '1' },
    only: { type: 'string', default: '' },
    algorithm: { type: 'string', default: 'structural' },
    path: { type: 'string', multiple: true, default: ['/gateway/headers', '/gateway/apollo'] },
  },
});
const ORDINARY_INTERVAL_MS = 5;
const agent = new Agent({ keepAlive: true });

interface Result extends FloodReport {
  kind: FloodKind;
  /**
   * The latency of each ordinary request in milliseconds. A request that got no signature counts as infinitely slow.
   */
  ordinary: number[];
  residentMb: number;
}

async function timeOrdinary(url: string): Promise<number> {
  const start = performance.now();
  const sent = request(`${url}/gateway/headers`, { method: 'POST', agent }).end(neverSeenRequest());
  const [response] = await once(sent, 'response').catch(() => []);
  response?.resume();
  return response?.headers['x-graphql-signature-error'] === '-' ? performance.now() - start : Number.POSITIVE_INFINITY;
}

/** Ordinary requests are sent at a steady rate (an open loop), whether or not earlier ones have been answered. */
async function flood(kind: FloodKind, server: Running, flooder: ChildProcess): Promise<Result> {
  const order: FloodOrder = {
    port: kind.path === 'syslog' ? syslogPort : Number(new URL(server.url).port),
    type: kind.type ?? 'text/plain',
    path: kind.path,
    encoding: kind.encoding ?? 'identity',
    body: Buffer.from(kind.build()),
    connections: Number(options.connections),
    pipelined: kind.pipelined ?? 1,
    seconds: Number(options.seconds),
  };
  await new Promise((resolve) => flooder.send(order, resolve));
  let report: FloodReport | undefined;
  flooder.once('message', (message: FloodReport) => (report = message));
  const ordinary: Promise<number>[] = [];
  while (!report) {
    ordinary.push(timeOrdinary(server.url));
    await sleep(ORDINARY_INTERVAL_MS);
  }
  return {
    kind,
    ...(report as FloodReport),
    ordinary: await Promise.all(ordinary),
    residentMb: takePeakResidentMb(server),
  };
}

function row(title: string, results: Result[]): (string | number)[] {
  const ordinary = results.flatMap((result) => result.ordinary);
  const max = (key: 'slowestMs' | 'residentMb'): number =>
    Math.round(Math.max(...results.map((result) => result[key])));
  const failed = results.reduce((sum, result) => sum + result.failed, 0);
  const times = [0.5, 0.99, 1].map((share) => percentile(ordinary, share).toFixed(1));
  return [title, ...times, max('slowestMs'), failed, max('residentMb')];
}

const { algorithm } = options;
if (!isAlgorithmName(algorithm)) throw new Error(`There is no algorithm ${algorithm}.`);
const storage = await startStorage();
const env = {
  ...AS_SHIPPED,
  DEFAULT_ALGORITHM: algorithm,
  SYSLOG_PORT: '0',
  SCHEMA_PATH: algorithm === 'typed' ? LIBRARY_PATH : '',
};
const server = await startServer({ ...env, ...storage.env });
const signatures = await fillTable(server.url);
const syslogPort = Number(/udp:..[\d.]+:(\d+)/.exec(server.output())?.[1]);
const isWanted = ({ name, family }: FloodKind): boolean => new RegExp(options.only).test(`${name} ${family}`);
let stopReading: (() => void) | undefined;
const flooder = fork(new URL('flooder.ts', import.meta.url), { serialization: 'advanced' });
try {
  await once(flooder, 'message');
  // Warm up until the cache is full, as it is in a service that has run for a while.
  for (let round = 0; round < 500; round++)
    await Promise.all(Array.from({ length: 32 }, () => timeOrdinary(server.url)));
  const results: Result[] = [];
  const kinds = floodKinds(options.path, algorithm);
  stopReading = keepReading(server.url, signatures);
  for (const kind of [...kinds, ...outcomeFloodKinds(signatures)].filter(isWanted))
    results.push(await flood(kind, server, flooder));
  // Its saving and sharing would take a core from the next servers.
  stopReading();
  await server.stop();
  // Each of these is the very first thing that its process sees. V8 has optimized nothing, and no connection is open.
  for (const kind of coldFloodKinds(kinds).filter(isWanted)) {
    const cold = await startServer(env);
    results.push(await flood(kind, cold, flooder).finally(cold.stop));
  }
  const columns = ['ordinary p50', 'p99', 'max', 'slowest flood reply', 'failed', 'resident, MB'];
  const families = [...new Set(results.map(({ kind }) => kind.family))];
  printMachine();
  printTable(
    'Milliseconds, by kind',
    ['kind', ...columns],
    results.map((result) => row(`${result.kind.name} (${result.kind.path})`, [result])),
  );
  printTable(
    `Milliseconds under ${options.connections} flooding connections, by family`,
    ['family', ...columns],
    [
      ...families.map((family) =>
        row(
          family,
          results.filter(({ kind }) => kind.family === family),
        ),
      ),
      row('all', results),
    ],
  );
} finally {
  stopReading?.();
  flooder.kill();
  agent.destroy();
  await server.stop();
  await storage.stop();
}
