import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import autocannon from 'autocannon';
import { neverSeenRequest, PLACEHOLDER } from './documents.js';
import { percentile } from './report.js';

export interface Load {
  body: string;
  isAlwaysNew: boolean;
}

export interface Run {
  requests: number;
  seconds: number;
  /** Milliseconds. */
  p50: number;
  p99: number;
  failures: number;
}

export type Generator = (url: string, load: Load, seconds: number, connections: number) => Promise<Run>;

export const withAutocannon: Generator = async (url, { body, isAlwaysNew }, seconds, connections) => {
  const setupRequest = (request: object): object => ({ ...request, body: neverSeenRequest() });
  const times: number[] = [];
  const run = autocannon({
    url,
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body,
    requests: [isAlwaysNew ? { setupRequest } : {}],
    connections,
    duration: seconds,
    sampleInt: 100,
  });
  // Its own percentiles are whole milliseconds.
  run.on('response', (_client: unknown, _status: number, _bytes: number, time: number) => times.push(time));
  const { duration, errors, non2xx } = await run;
  return {
    requests: times.length,
    seconds: duration,
    p50: percentile(times, 0.5),
    p99: percentile(times, 0.99),
    failures: errors + non2xx,
  };
};

let wrkRuns = 0;

export const withWrk: Generator = async (url, { body, isAlwaysNew }, seconds, connections) => {
  const folder = mkdtempSync(join(tmpdir(), 'wrk-'));
  const file = join(folder, 'body.json');
  writeFileSync(file, body);
  const script = fileURLToPath(new URL('wrk.lua', import.meta.url));
  const distinct = isAlwaysNew ? [PLACEHOLDER, String(++wrkRuns * 1e8)] : [];
  try {
    const { stdout } = await promisify(execFile)('wrk', [
      '-t1',
      `-c${connections}`,
      `-d${seconds}s`,
      '-s',
      script,
      url,
      '--',
      file,
      ...distinct,
    ]);
    return JSON.parse(stdout.trim().split('\n').at(-1) ?? '');
  } finally {
    rmSync(folder, { recursive: true });
  }
};
