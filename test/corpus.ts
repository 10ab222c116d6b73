import { calculateReferencedFieldsByType, usageReportingSignature } from '@apollo/utils.usagereporting';
import { buildSchema, parse } from 'graphql';
import { analyze } from '../dist/index.js';
import { readCorpus, readCorpusSchema } from './support/corpus.js';

// Usage: npm run test:corpus -- FOLDER
//
// The folder has `.jsonl` files, whose lines are described by `CorpusLine` in support/corpus.ts. `typed` is checked for
// each file whose schema is in the sibling folder `schemas`, and so are the fields, against Apollo's own list of them.

/**
 * The largest share of real operations that may get a warning. `bluejay` promises the crate's text unless it warns, and
 * that would mean nothing if it warned about everything.
 */
const MAX_WARNED_SHARE = 0.05;

if (!process.argv[2]) throw new Error('Name the folder of .jsonl files: npm run test:corpus -- FOLDER');
const counts = { operations: 0, withSchema: 0, passed: 0, failed: 0, differFromCrate: 0, warned: 0 };

for (const [file, lines] of readCorpus(process.argv[2])) {
  const schema = readCorpusSchema(process.argv[2], file);
  const built = schema && buildSchema(schema, { assumeValid: true });
  counts.operations += lines.length;
  for (const [index, { document, operationName, ...expected }] of lines.entries()) {
    const [structural, merged, bluejay, apollo] = (['structural', 'merged', 'bluejay', 'apollo'] as const).map(
      (algorithm) => analyze(document, { operationName, algorithm }),
    );
    const isWarned = bluejay.warnings.some(({ code }) => code === 'UnspecifiedOrder');
    const checks = {
      structural: structural.signature === expected.structural,
      merged: merged.signature === expected.merged,
      bluejay: bluejay.signature === expected.crate || isWarned,
      apollo: apollo.normalized === usageReportingSignature(parse(document), apollo.operationName ?? ''),
      'apollo-enhanced':
        analyze(document, { operationName, algorithm: 'apollo-enhanced' }).apolloId === expected.apolloEnhancedId,
    };
    if (built) {
      const typed = analyze(document, { operationName, algorithm: 'typed', schema, coordinates: true });
      const byType = calculateReferencedFieldsByType({
        document: parse(document),
        schema: built,
        resolvedOperationName: typed.operationName,
      });
      const fields = Object.entries(byType).flatMap(([type, { fieldNames }]) =>
        fieldNames.map((name) => `${type}.${name}`),
      );
      const ours = typed.coordinates?.filter((coordinate) => !coordinate.includes('('));
      Object.assign(checks, {
        typed: typed.signature === expected.typed,
        coordinates: String(ours) === String(fields.filter((field) => !/(^|\.)__/.test(field)).sort()),
      });
      counts.withSchema++;
    }
    for (const [algorithm, isRight] of Object.entries(checks)) {
      counts[isRight ? 'passed' : 'failed']++;
      if (!isRight) console.error(`${file}.jsonl:${index + 1}: wrong ${algorithm} result`);
    }
    counts.warned += Number(isWarned);
    counts.differFromCrate += Number(bluejay.signature !== expected.crate);
  }
}

const { operations } = counts;
console.log(
  `${operations} operations, ${counts.withSchema} with a schema; bluejay differs from the crate on ${counts.differFromCrate} and warns on ${counts.warned}.`,
);
if (counts.warned > Math.max(1, operations * MAX_WARNED_SHARE)) {
  console.error('bluejay warns on too many.');
  counts.failed++;
}
console.log(`corpus: ${counts.passed} passed, ${counts.failed} failed`);
process.exitCode = counts.failed > 0 ? 1 : 0;
