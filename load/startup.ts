// Measures what an idle sidecar costs compared with a bare Fastify server: the time until it answers, and its memory
// afterwards.
//
// Usage: npm run load:startup [-- --rounds 11]. Needs Linux, for /proc.

import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { AS_SHIPPED, launch, MAIN, ROOT } from '../test/support/process.js';
import { median, printMachine, printTable, ratioWithRange } from './report.js';
import { residentMb } from './server-stats.js';

const { values: options } = parseArgs({ options: { rounds: { type: 'string', default: '11' } } });
const IDLE_MS = 1500;
/** This request is large enough to need the worker thread. */
const LARGE_REQUEST = JSON.stringify({ query: '{ a }', variables: { file: 'x'.repeat(1e6) } });

interface Sample {
  startMs: number;
  idleMb: number;
  firstLargeMs?: number;
}

async function measure(main: string): Promise<Sample> {
  const start = performance.now();
  const server = launch([process.execPath, main], { ...AS_SHIPPED, PORT: '0', REPLY: '{}' });
  try {
    const [line] = await once(server.child.stdout as NodeJS.ReadableStream, 'data');
    const url = /http:\/\/[\d.:]+/.exec(String(line))?.[0];
    await (await fetch(`${url}/signature`, { method: 'POST', body: '{ a }' })).text();
    const startMs = performance.now() - start;
    await sleep(IDLE_MS);
    return { startMs, idleMb: residentMb(server), ...(main === MAIN && { firstLargeMs: await timeLargeRequest(url) }) };
  } finally {
    await server.stop();
  }
}

async function timeLargeRequest(url: string | undefined): Promise<number> {
  const start = performance.now();
  const { headers } = await fetch(`${url}/gateway/headers`, { method: 'POST', body: LARGE_REQUEST });
  if (headers.get('x-graphql-signature-error') !== '-') throw new Error('The first large request got no signature.');
  return performance.now() - start;
}

const BARE = `${ROOT}load/bare-server.js`;
// The first run is discarded, because it also pays for loading `fetch` here and for reading the files from disk.
for (const main of [BARE, MAIN]) await measure(main);
const bare: Sample[] = [];
const ours: Sample[] = [];
for (let round = 0; round < Number(options.rounds); round++) {
  bare.push(await measure(BARE));
  ours.push(await measure(MAIN));
}

function row(title: string, key: 'startMs' | 'idleMb'): string[] {
  const [ourValues, bareValues] = [ours, bare].map((samples) => samples.map((sample) => sample[key]));
  return [title, median(ourValues).toFixed(0), median(bareValues).toFixed(0), ratioWithRange(ourValues, bareValues)];
}

printMachine();
printTable(
  `Medians of ${options.rounds} starts`,
  ['measure', 'this service', 'bare Fastify', 'ratio (range)'],
  [row('until the first reply, ms', 'startMs'), row('resident memory when idle, MB', 'idleMb')],
);
const largeMs = ours.map(({ firstLargeMs = 0 }) => Math.round(firstLargeMs));
console.log(`\nThe first request of 1 MB took ${median(largeMs)} ms, and at most ${Math.max(...largeMs)} ms.`);
