// Simulates the extra work of a service with everything turned on: its table is saved, shared and read, and outcomes arrive.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, launch, until } from '../test/support/process.js';
import { DOCUMENTS } from './documents.js';

const RECORDS_PER_SECOND = 2000;
/** As often as the traffic page asks for a full table. */
const PAGE_INTERVAL_MS = 10_000;

/** Starts a Redis server on loopback, and gives the settings that use it and a file. */
export async function startStorage(): Promise<{ env: Record<string, string>; stop(): Promise<void> }> {
  const folder = mkdtempSync(join(tmpdir(), 'load-'));
  const port = String(await freePort());
  const redis = launch(['redis-server', '--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', folder]);
  await until('Redis', () => redis.output().includes('Ready to accept'));
  return {
    env: {
      REDIS_URL: `redis://127.0.0.1:${port}`,
      OPERATIONS_PATH: join(folder, 'table.json'),
      METRICS_MAX_OPERATIONS: '100',
    },
    async stop(): Promise<void> {
      await redis.stop();
      rmSync(folder, { recursive: true });
    },
  };
}

/** Fills the table with as many distinct operations of ordinary size as it can keep, and gives their signatures. */
export async function fillTable(url: string): Promise<string[]> {
  const signatures: string[] = [];
  for (let index = 0; index < 5000; index++) {
    const reply = await fetch(`${url}/signature`, {
      method: 'POST',
      body: DOCUMENTS.medium.replace('{', `{ field${index}`),
    });
    signatures.push((await reply.json()).signature);
  }
  return signatures;
}

export function outcomeRecord(signatures: string[], index: number): Record<string, string | number> {
  return {
    graphql_signature: signatures[index % signatures.length],
    duration_ms: 5 + ((index * 7919) % 3000) / 10,
    status: index % 50 === 0 ? 500 : 200,
    errors: 0,
    client_name: ['web', 'ios', 'android'][index % 3],
    client_version: '1.2.3',
  };
}

/** Each second, searches the table, scrapes the metrics and sends outcomes. Returns a function that stops it. */
export function keepReading(url: string, signatures: string[]): () => void {
  const send = (path: string, body?: string): Promise<unknown> =>
    fetch(url + path, body ? { method: 'POST', body } : {})
      .then((reply) => reply.arrayBuffer())
      .catch(() => {});
  let sent = 0;
  const everySecond = (): unknown => {
    const records = Array.from({ length: RECORDS_PER_SECOND }, () => outcomeRecord(signatures, sent++));
    return [send('/operations?limit=50&search=field4'), send('/metrics'), send('/outcomes', JSON.stringify(records))];
  };
  const timers = [setInterval(everySecond, 1000), setInterval(() => send('/traffic/data'), PAGE_INTERVAL_MS)];
  return () => timers.forEach(clearInterval);
}
