import { readCorpus, readCorpusSchema } from './support/corpus.js';
import { Random } from './support/random.js';
import { compareStricterFields, compareWithValidate } from './support/schema-changes.js';

// Usage: npm run test:changes -- FOLDER [TRIALS]. Tests `check` against graphql's `validate`, on the corpus's schemas.

const [folder, trials = '5'] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder of .jsonl files: npm run test:changes -- FOLDER');

let breaking = 0;
for (const [name, lines] of readCorpus(folder)) {
  const sdl = readCorpusSchema(folder, name);
  if (sdl === undefined) continue;
  const documents = lines.map(({ document }) => document);
  const { counts, wrong } = compareWithValidate(sdl, documents, Number(trials), 40, new Random(1));
  const { missed, ...stricter } = compareStricterFields(sdl, documents);
  wrong.push(...missed);
  console.log(`${name}: ${JSON.stringify({ ...counts, stricter })}, ${wrong.length} wrong`);
  for (const line of wrong.slice(0, 5)) console.error(line);
  breaking += counts.breaks;
  if (wrong.length > 0) process.exitCode = 1;
}
if (breaking === 0) throw new Error('No change broke an operation, so nothing was tested.');
