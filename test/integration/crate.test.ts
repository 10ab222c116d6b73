import fc from 'fast-check';
import { parse, print } from 'graphql';
import { beforeAll, expect, test } from 'vitest';
import { analyze } from '../../src/index.js';
import { buildCrate, runCrate } from '../support/crate.js';
import { anyOperation, render, wideDocument } from '../support/operations.js';
import { Random } from '../support/random.js';

beforeAll(buildCrate);

/** The crate's parser does not accept descriptions, so they are removed. */
const plain = (source: string) =>
  print(
    JSON.parse(
      JSON.stringify(parse(source, { noLocation: true }), (key, value) => (key === 'description' ? undefined : value)),
    ),
  );

test("without UnspecifiedOrder, bluejay's text is the crate's", () => {
  const random = new Random(1);
  const documents = [
    ...fc.sample(anyOperation, { seed: 1, numRuns: 3000 }).map((operation) => plain(render(operation, random))),
    ...Array.from({ length: 1000 }, () => wideDocument(random)),
  ];
  const theirs = runCrate<(string | null)[]>(
    'texts',
    documents.map((document) => ({ document })),
  );
  const counts = { compared: 0, warned: 0, refused: 0 };
  for (const [index, document] of documents.entries()) {
    const { normalized, warnings } = analyze(document, { algorithm: 'bluejay' });
    const isWarned = warnings.some(({ code }) => code === 'UnspecifiedOrder');
    const kind = theirs[index] === null ? 'refused' : isWarned ? 'warned' : 'compared';
    if (kind === 'compared') expect(normalized, document).toBe(theirs[index]);
    counts[kind]++;
  }
  console.log(counts);
  expect(counts.compared).toBeGreaterThan(2500);
});
