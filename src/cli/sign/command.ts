import type { Definition, Schema } from '../../normalizer/index.js';
import { NORMALIZED, withCoordinates } from '../../protocols/api.js';
import { queryFields } from '../../request/fields.js';
import { Problem } from '../../request/problem.js';
import type { Attempt } from '../../signing/context.js';
import type { Signed } from '../../signing/signed.js';
import { attempts } from '../../signing/signer.js';
import { type Command, type Given, UsageError } from '../command.js';
import { emit, fail, InputError, printable, tell } from '../terminal.js';
import { FragmentPool } from './fragments.js';
import { readSources, type Source } from './sources.js';

export const SIGN: Command = {
  name: 'sign',
  operands: '[FILE | FOLDER]...',
  purpose:
    'Prints the signature, name and file of each operation in .graphql files and persisted-query manifests.\nFragments are shared among the files.',
  example: 'src/',
  options: {
    json: { purpose: 'print JSON lines, with the normalized text' },
    coordinates: { purpose: 'with --json and --schema, also the fields that each uses' },
    lenient: { purpose: 'also read syntax that only some servers take' },
  },
  run,
};

async function run(given: Given): Promise<void> {
  const sources = await readSources(given.paths, given.has('lenient'));
  if (given.has('coordinates') && !given.has('json')) throw new UsageError('--coordinates needs --json.');
  const newAttempt = attempts(given);
  const shared = poolOf(sources.filter(({ id }) => id === undefined));
  for (const source of sources) {
    const pool = source.id === undefined ? shared : poolOf([source]);
    for (const operation of source.operations) {
      const attempt = newAttempt();
      const signed = sign(source, operation, pool, attempt);
      const schema = given.has('coordinates') ? attempt.schema : undefined;
      if (signed) await emit(`${given.has('json') ? asJson(signed, source, schema) : asText(signed, source)}\n`);
    }
  }
  if (!process.exitCode && sources.every(({ operations }) => operations.length === 0)) {
    fail('No operation was found. In a folder, only .graphql and .gql files and .json manifests are read.');
  }
}

function poolOf(sources: Source[]): FragmentPool {
  const pool = new FragmentPool();
  for (const { file, fragments } of sources) pool.add(file, fragments);
  return pool;
}

function sign({ file, id }: Source, operation: Definition, pool: FragmentPool, attempt: Attempt): Signed | undefined {
  const place = `${file}: ${id ?? operation.name ?? 'unnamed operation'}`;
  try {
    const fields = queryFields(pool.complete(file, operation));
    // Its files have been read by the grammar that was asked for.
    fields.lenient = true;
    const outcome = attempt.sign(fields, true);
    if (outcome instanceof Problem) throw new InputError(outcome.detail);
    for (const { code, message } of outcome.warnings) tell(`${place}: warning ${code}: ${message}`);
    return outcome;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    fail(`${place}: ${error.message}`);
    return undefined;
  }
}

function asText({ signature, operationName }: Signed, { file, id }: Source): string {
  return [signature, operationName ?? '-', file, ...(id === undefined ? [] : [id])].map(printable).join('\t');
}

function asJson(signed: Signed, { file, id }: Source, schema: Schema | undefined): string {
  return `${withCoordinates(NORMALIZED.json(signed), signed, schema).slice(0, -1)},${printable(JSON.stringify({ file, id }).slice(1))}`;
}
