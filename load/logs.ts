import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { readCorpus } from '../test/support/corpus.js';
import { MAIN } from '../test/support/process.js';
import { Random } from '../test/support/random.js';
import { printMachine, printTable } from './report.js';

// Usage: npm run load:logs -- CORPUS_FOLDER [--lines 1000000]. Needs Linux, jq, and 3.4 GB of disk.

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { lines: { type: 'string', default: '1000000' } },
});
if (!positionals[0]) throw new Error('Name the folder of .jsonl files: npm run load:logs -- FOLDER');
const corpus = [...readCorpus(positionals[0]).values()].flat();
const random = new Random(1);
const folder = mkdtempSync(join(tmpdir(), 'logs-'));

interface Layout {
  readonly start: string;
  readonly end: string;
  line(json: string): string;
}

const JSON_LINES: Layout = { start: '', end: '', line: (json) => json };
const JSON_EXPORT: Layout = { start: '{"events": [\n', end: '{}]}\n', line: (json) => `${json},` };
const CSV: Layout = { start: 'host,message\n', end: '', line: (json) => `api,"${json.replaceAll('"', '""')}"` };

function writeLog(name: string, request: (index: number) => object, layout = JSON_LINES, share = 1): string {
  const file = join(folder, name);
  appendFileSync(file, layout.start);
  for (let start = 0; start < share * Number(options.lines); start += 1000) {
    const lines = Array.from({ length: 1000 }, (_, offset) => ({
      time: new Date(1.7e12 + start + offset),
      status: 200,
      duration_ms: random.below(900),
      ...request(start + offset),
      variables: { id: start + offset },
    }));
    appendFileSync(file, `${lines.map((line) => layout.line(JSON.stringify(line))).join('\n')}\n`);
  }
  appendFileSync(file, layout.end);
  return file;
}

async function measure([program, ...args]: string[]): Promise<{ seconds: number; residentMb: number }> {
  const start = performance.now();
  const child = spawn(program, args, { stdio: 'ignore' });
  let kibibytes = 0;
  const timer = setInterval(() => {
    kibibytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1] ?? kibibytes);
  }, 20);
  const [code] = await once(child, 'exit').finally(() => clearInterval(timer));
  if (code !== 0) throw new Error(`${program} ended with ${code}.`);
  return { seconds: (performance.now() - start) / 1000, residentMb: Math.round((kibibytes * 1024) / 1e6) };
}

try {
  const realRequest = (index: number): object => {
    const { document, operationName } = random.pick(corpus);
    return { query: index % 5 === 0 ? `# ${index}\n${document}` : document, operationName };
  };
  const real = writeLog('real.jsonl', realRequest);
  const distinct = writeLog('distinct.jsonl', (index) => ({
    query: `{ f${index >> 1} ${'aFieldOfUsualLength '.repeat(20)}}`,
  }));
  const digest = [process.execPath, MAIN, 'digest', '--json', '--duration', 'duration_ms'];
  const runs = {
    'jq -c .': ['jq', '-c', '.', real],
    annotate: [process.execPath, MAIN, 'annotate', real],
    digest: [...digest, real],
    'digest, a new operation every two lines': [...digest, distinct],
    'digest, a tenth as one JSON export': [...digest, writeLog('export.json', realRequest, JSON_EXPORT, 0.1)],
    'digest, a tenth as CSV': [...digest.with(-1, 'auto'), writeLog('export.csv', realRequest, CSV, 0.1)],
  };
  const rows = [];
  let jqSeconds = 0;
  for (const [name, command] of Object.entries(runs)) {
    const { seconds, residentMb } = await measure(command);
    jqSeconds ||= seconds;
    rows.push([name, seconds.toFixed(1), command.includes(real) ? (jqSeconds / seconds).toFixed(1) : '', residentMb]);
  }
  printMachine();
  printTable(
    `${options.lines} lines, ${Math.round(statSync(real).size / 1e6)} MB`,
    ['command', 'seconds', 'jq / this', 'resident, MB'],
    rows,
  );
} finally {
  rmSync(folder, { recursive: true });
}
