import { usageReportingSignature } from '@apollo/utils.usagereporting';
import { normalizeOperation } from '@graphql-hive/core';
import { buildSchema, type DocumentNode, parse } from 'graphql';
import { type AlgorithmName, signature } from '../dist/index.js';
import { readCorpus, readCorpusSchema } from '../test/support/corpus.js';
import { buildCrate, runCrate } from '../test/support/crate.js';
import { DOCUMENTS } from './documents.js';
import { median, printMachine, printTable, ratioWithRange } from './report.js';

// Usage: npm run bench [-- CORPUS_FOLDER]. Needs cargo, to build the original Rust crate.
// The benchmark is bundled and run by plain Node, because under tsx the same built library measures about 5% slower.

interface Operation {
  document: string;
  operationName?: string | null;
  schema?: object;
}
type Contender = (operation: Operation) => unknown;

const ROUNDS = 21;
const WARM_UP_ROUNDS = 3;
const MIN_SAMPLE_MS = 20;

const parsed = (document: string): DocumentNode => parse(document, { noLocation: true });

function ours(algorithm: AlgorithmName): Contender {
  return ({ document, operationName }) => signature(document, { operationName, algorithm });
}

const CONTENDERS = {
  structural: ours('structural'),
  parse: ({ document }) => parsed(document),
  merged: ours('merged'),
  bluejay: ours('bluejay'),
  ourApollo: ours('apollo'),
  ourEnhanced: ours('apollo-enhanced'),
  apollo: ({ document, operationName }) => usageReportingSignature(parsed(document), operationName ?? ''),
  hive: ({ document, operationName }) =>
    normalizeOperation({ document: parsed(document), operationName: operationName ?? undefined }),
} satisfies Record<string, Contender>;

const TITLES = {
  structural: '`structural`',
  merged: '`merged`',
  bluejay: '`bluejay`',
  ourApollo: '`apollo`',
  ourEnhanced: '`apollo-enhanced`',
  crate: 'the Rust crate',
  parse: "graphql's `parse` alone",
  hive: "Hive's `normalizeOperation`",
  apollo: "Apollo's `usageReportingSignature`",
};

type Samples = Record<keyof typeof CONTENDERS, number[]>;

function microsecondsEach(contender: Contender, operations: Operation[]): number {
  const start = performance.now();
  const passesPerCheck = Math.ceil(20 / operations.length);
  let count = 0;
  do {
    for (let pass = 0; pass < passesPerCheck; pass++) for (const operation of operations) contender(operation);
    count += passesPerCheck * operations.length;
  } while (performance.now() - start < MIN_SAMPLE_MS);
  return ((performance.now() - start) * 1000) / count;
}

function measure(operations: Operation[]): Samples & { crate: number[] } {
  const samples = Object.fromEntries(Object.keys(CONTENDERS).map((key) => [key, [] as number[]])) as Samples;
  const crate: number[] = [];
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    const order = Object.keys(CONTENDERS) as (keyof Samples)[];
    for (const key of round % 2 === 0 ? order : order.reverse()) {
      const time = microsecondsEach(CONTENDERS[key], operations);
      if (round >= 0) samples[key].push(time);
    }
    if (round >= 0) crate.push(runCrate('time', operations));
  }
  return { ...samples, crate };
}

function printContenders(title: string, samples: ReturnType<typeof measure>): void {
  const { structural, apollo, ourApollo, ourEnhanced } = samples;
  const rows = Object.entries(TITLES).map(([key, name]) => {
    const times = samples[key as keyof typeof TITLES];
    return [name, median(times).toFixed(1), ratioWithRange(times, structural)];
  });
  printTable(`${title}, medians of ${ROUNDS} alternating rounds`, ['', 'µs', 'ratio to `structural` (range)'], rows);
  console.log(`\nApollo / our apollo: ${ratioWithRange(apollo, ourApollo, 1)}`);
  console.log(`Apollo / our apollo-enhanced: ${ratioWithRange(apollo, ourEnhanced, 1)}`);
}

function inputRow(name: string, operations: Operation[]): (string | number)[] {
  const samples = measure(operations);
  const { structural, crate } = samples;
  const bytes = Math.round(operations.reduce((sum, { document }) => sum + document.length, 0) / operations.length);
  return [
    name,
    bytes,
    ...[structural, samples.parse, crate].map((times) => median(times).toFixed(1)),
    ratioWithRange(crate, structural),
  ];
}

/** Compares `typed` with `merged`, on the operations that have a schema. */
function measureTyped(folder: string): (string | number)[] {
  const operations = [...readCorpus(folder)].flatMap(([name, lines]) => {
    const sdl = readCorpusSchema(folder, name);
    const schema = sdl && buildSchema(sdl, { assumeValid: true });
    return schema ? lines.map((line) => ({ ...line, schema })) : [];
  });
  const [merged, typed]: number[][] = [[], []];
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS && operations.length > 0; round++) {
    for (const [algorithm, times] of [
      ['merged', merged],
      ['typed', typed],
    ] as const) {
      const time = microsecondsEach(
        ({ document, operationName, schema }) => signature(document, { operationName, algorithm, schema }),
        operations,
      );
      if (round >= 0) times.push(time);
    }
  }
  return [
    operations.length,
    ...[merged, typed].map((times) => median(times)?.toFixed(1)),
    ratioWithRange(typed, merged),
  ];
}

buildCrate();
printMachine();
const [folder] = process.argv.slice(2);
const named = (document: string): Operation[] => [{ document, operationName: /^query (\w+)/.exec(document)?.[1] }];
const [title, operations] = folder
  ? ['whole corpus', [...readCorpus(folder).values()].flat()]
  : ['page', named(DOCUMENTS.page)];
printContenders(title, measure(operations));
if (folder)
  printTable('With a schema', ['operations', '`merged`', '`typed`', '`typed` / `merged`'], [measureTyped(folder)]);
const rows = Object.entries(DOCUMENTS).map(([name, document]) => inputRow(name, named(document)));
// Once a document has exceeded the scratch arrays, V8 compiles slower code for the rest of the process. That state is
// measured too, so it has to come last.
signature(`{a${'@bcd'.repeat(1e6)}}`);
rows.push(inputRow(`${title}, after a huge document`, operations));
printTable(
  'Microseconds by input',
  ['input', 'bytes', '`structural`', '`parse`', 'crate', 'crate / `structural` (range)'],
  rows,
);
