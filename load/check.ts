// Times `check` on a report of 5,000 operations, against the corpus's largest schema with every tenth field removed.
//
// Usage: npm run load:check -- CORPUS_FOLDER

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, print, visit } from 'graphql';
import { readCorpus, readCorpusSchema } from '../test/support/corpus.js';
import { MAIN } from '../test/support/process.js';
import { PLACEHOLDER } from './documents.js';
import { median, printMachine } from './report.js';
import { newSignatures } from './workloads.js';

const OPERATIONS = 5000;
const ROUNDS = 3;

const [corpus] = process.argv.slice(2);
if (!corpus) throw new Error('Name the corpus: npm run load:check -- CORPUS_FOLDER');
const clients = [...readCorpus(corpus)].map(([name, lines]) => ({ lines, sdl: readCorpusSchema(corpus, name) ?? '' }));
const [{ lines, sdl }] = clients.sort((a, b) => b.sdl.length - a.sdl.length);
const folder = mkdtempSync(join(tmpdir(), 'check-'));
const run = (args: string[], input = ''): string =>
  spawnSync(process.execPath, [MAIN, ...args], { cwd: folder, input, encoding: 'utf8', maxBuffer: 2 ** 30 }).stdout;
try {
  // Each copy of an operation gets a directive of its own, which gives it another signature and keeps it valid.
  const bodies = newSignatures(lines).map((body) => body.replace(`f${PLACEHOLDER}`, `__typename @d${PLACEHOLDER}`));
  const log = Array.from({ length: OPERATIONS }, (_, index) =>
    bodies[index % bodies.length].replaceAll(PLACEHOLDER, String(index)),
  );
  const directives = Array.from({ length: OPERATIONS }, (_, index) => `\ndirective @d${index} on FIELD`).join('');
  let fields = 0;
  const proposed = print(visit(parse(sdl), { FieldDefinition: () => (++fields % 10 === 0 ? null : undefined) }));
  writeFileSync(join(folder, 'old.graphql'), sdl + directives);
  writeFileSync(join(folder, 'new.graphql'), proposed + directives);
  writeFileSync(join(folder, 'report.json'), run(['digest', '--json'], log.join('\n')));
  let output = '';
  const seconds = Array.from({ length: ROUNDS }, () => {
    const start = performance.now();
    output = run(['check', '--json', '--schema', 'old.graphql', '--proposed', 'new.graphql', 'report.json']);
    return (performance.now() - start) / 1000;
  });
  const { changes, operationCount } = JSON.parse(output);
  printMachine();
  console.log(
    `${changes.length} changes to ${(sdl.length / 1e6).toFixed(1)} MB of SDL, against ${operationCount} operations:`,
  );
  console.log(
    `${median(seconds).toFixed(1)} s (${Math.min(...seconds).toFixed(1)} to ${Math.max(...seconds).toFixed(1)})`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
