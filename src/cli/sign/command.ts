import { DEFAULT_LIMITS, type DefinitionSource, Schema } from '../../normalizer/index.js';
import { resultJson } from '../../protocols/api.js';
import { queryFields } from '../../request/fields.js';
import { Problem } from '../../request/problem.js';
import type { Signed } from '../../signing/result.js';
import { Signer, type SigningContext } from '../../signing/signer.js';
import { type Command, type ParsedArgs, UsageError } from '../command.js';
import { emit, fail, InputError, printable, warn } from '../terminal.js';
import { FragmentPool } from './fragments.js';
import { readSources, type SourceFile } from './sources.js';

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

async function run(args: ParsedArgs): Promise<void> {
  const sources = await readSources(args.paths, args.has('lenient'));
  if (args.has('coordinates') && !args.has('json')) throw new UsageError('--coordinates needs --json.');
  // No HTTP body is read here, and no document comes twice.
  const signer = new Signer({
    defaultAlgorithm: args.algorithm,
    limits: DEFAULT_LIMITS,
    maxBodyBytes: 0,
    cacheBytes: 0,
  });
  const schema = args.schema && new Schema(args.schema);
  const coordinatesSchema = args.has('coordinates') ? schema : undefined;
  const shared = poolOf(sources.filter(({ id }) => id === undefined));
  for (const source of sources) {
    const pool = source.id === undefined ? shared : poolOf([source]);
    for (const operation of source.operations) {
      const signed = sign(source, operation, pool, signer.createContext(schema), args.has('coordinates'));
      if (signed)
        await emit(`${args.has('json') ? asJson(signed, source, coordinatesSchema) : asText(signed, source)}\n`);
    }
  }
  if (!process.exitCode && sources.every(({ operations }) => operations.length === 0)) {
    fail('No operation was found. In a folder, only .graphql and .gql files and .json manifests are read.');
  }
}

function poolOf(sources: SourceFile[]): FragmentPool {
  const pool = new FragmentPool();
  for (const { file, fragments } of sources) pool.add(file, fragments);
  return pool;
}

function sign(
  { file, id }: SourceFile,
  operation: DefinitionSource,
  pool: FragmentPool,
  context: SigningContext,
  needsCoordinates: boolean,
): Signed | undefined {
  const location = `${file}: ${id ?? operation.name ?? 'unnamed operation'}`;
  try {
    const fields = queryFields(pool.complete(file, operation));
    // Its files have been read by the grammar that was asked for.
    fields.lenient = true;
    fields.coordinates = needsCoordinates;
    const outcome = context.sign(fields, true);
    if (outcome instanceof Problem) throw new InputError(outcome.detail);
    for (const { code, message } of outcome.warnings) warn(`${location}: warning ${code}: ${message}`);
    return outcome;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    fail(`${location}: ${error.message}`);
    return undefined;
  }
}

function asText({ signature, operationName }: Signed, { file, id }: SourceFile): string {
  return [signature, operationName ?? '-', file, ...(id === undefined ? [] : [id])].map(printable).join('\t');
}

function asJson(signed: Signed, { file, id }: SourceFile, schema: Schema | undefined): string {
  return printable(JSON.stringify({ ...resultJson(signed, true, schema), file, id }));
}
