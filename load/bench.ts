import { usageReportingSignature } from '@apollo/utils.usagereporting';
import { normalizeOperation } from '@graphql-hive/core';
import { buildSchema, type DocumentNode, parse } from 'graphql';
import { type AlgorithmName, signature } from '../dist/index.js';
import { readCorpus, readCorpusSchema } from '../test/support/corpus.js';
import { buildCrate, runCrate } from '../test/support/crate.js';
import { DOCUMENTS } from './documents.js';
import { median, medianRatio, printMachine, printTable } from './report.js';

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

function measure(name: string, operations: Operation[]): (string | number)[] {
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
  const { structural, merged, bluejay, apollo, hive } = samples;
  return [
    name,
    Math.round(operations.reduce((sum, { document }) => sum + document.length, 0) / operations.length),
    ...[structural, samples.parse, crate, apollo, hive].map((times) => median(times).toFixed(1)),
    medianRatio(structural, samples.parse).toFixed(2),
    medianRatio(structural, crate).toFixed(2),
    ...[structural, samples.ourApollo, samples.ourEnhanced].map((times) => medianRatio(apollo, times).toFixed(0)),
    ...[merged, bluejay].map((times) => medianRatio(times, structural).toFixed(2)),
  ];
}

buildCrate();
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
    ...[median(merged), median(typed), medianRatio(typed, merged)].map((value) => value?.toFixed(2)),
  ];
}

const rows = [];
if (process.argv[2]) {
  const corpus = readCorpus(process.argv[2]);
  const everything = [...corpus.values()].flat();
  rows.push(measure('whole corpus', everything));
  for (const [name, operations] of corpus) rows.push(measure(name, operations));
}
for (const [name, document] of Object.entries(DOCUMENTS)) {
  rows.push(measure(name, [{ document, operationName: /^query (\w+)/.exec(document)?.[1] }]));
}
if (process.argv[2])
  printTable(
    'With a schema',
    ['operations', '`merged`', '`typed`', '`typed` / `merged`'],
    [measureTyped(process.argv[2])],
  );
// Once a document has exceeded the scratch arrays, V8 compiles slower code for the rest of the process. That state is
// measured too, so it has to come last.
signature(`{a${'@bcd'.repeat(1e6)}}`);
const again = process.argv[2]
  ? [...readCorpus(process.argv[2]).values()].flat()
  : [{ document: DOCUMENTS.page, operationName: 'CoursePage' }];
rows.push(measure(`${process.argv[2] ? 'whole corpus' : 'page'}, after a huge document`, again));

printMachine();
printTable(
  `Microseconds per operation, medians of ${ROUNDS} alternating rounds`,
  [
    'input',
    'bytes',
    'ours',
    '`parse`',
    'crate',
    'Apollo',
    'Hive',
    'ours / `parse`',
    'ours / crate',
    'Apollo / ours',
    'Apollo / our `apollo`',
    'Apollo / our `apollo-enhanced`',
    '`merged` / ours',
    '`bluejay` / ours',
  ],
  rows,
);
