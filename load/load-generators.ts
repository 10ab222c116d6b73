import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import autocannon from 'autocannon';
import { PLACEHOLDER } from './documents.js';
import { percentile } from './report.js';
import type { Workload } from './workloads.js';

export interface LoadResult {
  requests: number;
  seconds: number;
  /** The latency percentiles are in milliseconds. */
  p50: number;
  p99: number;
  failures: number;
}

export interface LoadOptions {
  url: string;
  workload: Workload;
  seconds: number;
  connections: number;
}

/** Each run numbers its requests from a new multiple of this, so no two runs send the same request. */
const SERIALS_PER_RUN = 1e8;
let runs = 0;

async function runAutocannon({ url, workload, seconds, connections }: LoadOptions): Promise<LoadResult> {
  let serial = ++runs * SERIALS_PER_RUN;
  const setupRequest = (request: object): object => {
    const number = String(++serial).padStart(PLACEHOLDER.length, '0');
    return { ...request, body: workload[serial % workload.length].replaceAll(PLACEHOLDER, number) };
  };
  const times: number[] = [];
  const run = autocannon({
    url,
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    requests: [{ setupRequest }],
    connections,
    duration: seconds,
    sampleInt: 100,
  });
  // autocannon's own percentiles are whole milliseconds, which is too coarse here.
  run.on('response', (_client: unknown, _status: number, _bytes: number, time: number) => times.push(time));
  const { duration, errors, non2xx } = await run;
  return {
    requests: times.length,
    seconds: duration,
    p50: percentile(times, 0.5),
    p99: percentile(times, 0.99),
    failures: errors + non2xx,
  };
}

async function runWrk({ url, workload, seconds, connections }: LoadOptions): Promise<LoadResult> {
  const folder = mkdtempSync(join(tmpdir(), 'wrk-'));
  const file = join(folder, 'bodies.jsonl');
  writeFileSync(file, workload.join('\n'));
  const script = fileURLToPath(new URL('wrk.lua', import.meta.url));
  const flags = ['-t1', `-c${connections}`, `-d${seconds}s`, '-s', script];
  const scriptArgs = [file, PLACEHOLDER, String(++runs * SERIALS_PER_RUN)];
  try {
    const { stdout } = await promisify(execFile)('wrk', [...flags, url, '--', ...scriptArgs]);
    return JSON.parse(stdout.trim().split('\n').at(-1) ?? '');
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const LOAD_GENERATORS = { wrk: runWrk, autocannon: runAutocannon };
