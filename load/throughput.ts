import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { MAIN, metric, ROOT, type Running, startServer } from '../test/support/process.js';
import { HASH_REQUEST, neverSeenRequest, PAGE_REQUEST, REGISTERING_REQUEST } from './documents.js';
import { type Generator, type Load, withAutocannon, withWrk } from './generators.js';
import { fillTable, keepReading } from './readers.js';
import { median, medianRatio, printMachine, printTable } from './report.js';

// Usage: npm run load [-- --rounds 7 --seconds 2 --connections 32 --only wrk --read]. Needs Linux, for taskset and /proc.

const { values: options } = parseArgs({
  options: {
    rounds: { type: 'string', default: '7' },
    seconds: { type: 'string', default: '2' },
    connections: { type: 'string', default: '32' },
    read: { type: 'boolean' },
    only: { type: 'string' },
  },
});
const TICKS_PER_SECOND = 100;
const ON_SERVER_CORE = ['taskset', '--cpu-list', '0', process.execPath];

const LOADS: Record<string, Load> = {
  cached: { body: PAGE_REQUEST, isAlwaysNew: false },
  'hash only': { body: HASH_REQUEST, isAlwaysNew: false },
  'never seen': { body: PAGE_REQUEST, isAlwaysNew: true },
  'batch of 10, cached': { body: `[${Array.from({ length: 10 }, neverSeenRequest)}]`, isAlwaysNew: false },
};

function cpuSeconds({ child }: Running): number {
  const fields = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

async function sample(generate: Generator, server: Running, load: Load): Promise<Record<string, number>> {
  const cpuBefore = cpuSeconds(server);
  const { requests, seconds, p50, p99, failures } = await generate(
    `${server.url}/signature`,
    load,
    Number(options.seconds),
    Number(options.connections),
  );
  if (failures > 0) throw new Error(`${failures} requests failed.`);
  return { rate: requests / seconds, p50, p99, busy: (cpuSeconds(server) - cpuBefore) / seconds };
}

async function compare(generate: Generator, ours: Running, bare: Running, load: Load): Promise<(string | number)[]> {
  const samples = new Map<Running, Record<string, number>[]>([ours, bare].map((server) => [server, []]));
  const hits = (): Promise<number> => metric(ours.url, 'graphql_signature_cache_hits_total');
  for (const server of [ours, bare]) await sample(generate, server, load);
  const hitsBefore = await hits();
  for (let round = 0; round < Number(options.rounds); round++) {
    for (const server of round % 2 === 0 ? [ours, bare] : [bare, ours])
      samples.get(server)?.push(await sample(generate, server, load));
  }
  if (load.isAlwaysNew && (await hits()) > hitsBefore) throw new Error('A document that should be new was cached.');
  const all = (server: Running, key: string): number[] => (samples.get(server) ?? []).map((values) => values[key]);
  return [
    ...[ours, bare].map((server) => Math.round(median(all(server, 'rate')))),
    medianRatio(all(ours, 'rate'), all(bare, 'rate')).toFixed(2),
    ...['p50', 'p99'].map((key) => median(all(ours, key)).toFixed(2)),
    [ours, bare].map((server) => `${Math.round(100 * median(all(server, 'busy')))}%`).join(' / '),
  ];
}

execFileSync('taskset', ['--all-tasks', '--pid', '--cpu-list', '1', String(process.pid)]);
const ours = await startServer(options.read ? { METRICS_MAX_OPERATIONS: '100' } : {}, [...ON_SERVER_CORE, MAIN]);
if (options.read) await fillTable(ours.url);
const stopReading = options.read ? keepReading(ours.url) : undefined;
let bare: Running | undefined;
try {
  const replyTo = async ({ body }: Load): Promise<string> =>
    (await fetch(`${ours.url}/signature`, { method: 'POST', body })).text();
  const replies = {
    single: await replyTo({ body: REGISTERING_REQUEST, isAlwaysNew: false }),
    batch: await replyTo(LOADS['batch of 10, cached']),
  };
  bare = await startServer({ REPLIES: JSON.stringify(replies) }, [...ON_SERVER_CORE, `${ROOT}load/bare-server.js`]);
  printMachine();
  for (const [name, generate] of Object.entries({ autocannon: withAutocannon, wrk: withWrk })) {
    if (options.only && options.only !== name) continue;
    if (name === 'wrk' && spawnSync('wrk', ['--version']).error) {
      console.log('\nInstall wrk to confirm these with a faster load generator.');
      continue;
    }
    const rows = [];
    for (const [title, load] of Object.entries(LOADS))
      rows.push([title, ...(await compare(generate, ours, bare, load))]);
    printTable(
      `${name}: ${PAGE_REQUEST.length}-byte requests, ${options.connections} connections, medians of ${options.rounds} rounds of ${options.seconds} s`,
      ['requests', 'ours, a second', 'bare, a second', 'share', 'p50, ms', 'p99, ms', 'server busy, ours / bare'],
      rows,
    );
  }
  console.log('\nWhere a server is less than about 95% busy, the load generator was the limit.');
} finally {
  stopReading?.();
  await Promise.all([ours.stop(), bare?.stop()]);
}
