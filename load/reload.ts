import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { sha256 } from '../test/support/persisted.js';
import { startServer } from '../test/support/process.js';
import { DOCUMENTS, PAGE_REQUEST, PLACEHOLDER } from './documents.js';
import { percentile, printMachine, printTable } from './report.js';

// Usage: npm run load:reload. Times ordinary requests while a large file is replaced and loaded again.

const DOCUMENT_COUNT = 20_000;
const MAX_REQUESTS = 20_000;

function manifest(): string {
  const documents = Array.from({ length: DOCUMENT_COUNT }, (_, index) =>
    DOCUMENTS.page.replace(PLACEHOLDER, String(index)),
  );
  return JSON.stringify(Object.fromEntries(documents.map((document) => [sha256(document), document])));
}

function schema(): string {
  const fields = (type: number): string =>
    Array.from({ length: 25 }, (_, index) => `"About it." field${index}(first: Int): T${type}`).join('\n');
  return Array.from({ length: 1000 }, (_, type) => `type T${type} {\n${fields(type)}\n}`).join('\n');
}

async function measure(setting: string, content: string, logLine: string): Promise<(string | number)[]> {
  const folder = mkdtempSync(join(tmpdir(), 'reload-'));
  const [file, next] = [join(folder, 'current'), join(folder, 'next')];
  for (const path of [file, next]) writeFileSync(path, content);
  const server = await startServer({ [setting]: file });
  const timeOne = async (): Promise<number> => {
    const start = performance.now();
    await (await fetch(`${server.url}/signature`, { method: 'POST', body: PAGE_REQUEST })).text();
    return performance.now() - start;
  };
  try {
    for (let count = 0; count < 2000; count++) await timeOne();
    const times: number[] = [];
    const start = performance.now();
    renameSync(next, file);
    while (server.output().split(logLine).length < 3) {
      if (times.push(await timeOne()) > MAX_REQUESTS) throw new Error('The file was not loaded again.');
      await sleep(1);
    }
    const waits = [0.5, 0.99, 1].map((share) => percentile(times, share).toFixed(1));
    return [setting, (content.length / 1e6).toFixed(1), Math.round(performance.now() - start), ...waits];
  } finally {
    await server.stop();
    rmSync(folder, { recursive: true });
  }
}

const rows = [
  await measure('PERSISTED_DOCUMENTS', manifest(), 'Loaded persisted documents'),
  await measure('SCHEMA_PATH', schema(), 'Loaded the schema'),
];
printMachine();
printTable('Milliseconds during a reload', ['file', 'MB', 'until loaded', 'ordinary p50', 'p99', 'max'], rows);
