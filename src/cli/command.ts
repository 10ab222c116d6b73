// What all commands share: their options, their help, and how they end.

import { parseArgs } from 'node:util';
import {
  ALGORITHM_NAMES,
  ALGORITHMS,
  type AlgorithmName,
  DEFAULT_ALGORITHM,
  isAlgorithmName,
  type SchemaData,
} from '../normalizer/index.js';
import { loadSchema } from '../schema/current-schema.js';
import type { SchemaSource } from '../schema/read.js';
import type { LoadedSchema } from '../schema/schema.worker.js';
import { FileError } from '../util/files.js';
import { fail, InputError, warn } from './terminal.js';

export class UsageError extends Error {}

export interface Option {
  /** The name of its value in the help. An option without one is a switch. */
  readonly value?: string;
  readonly purpose: string;
  readonly repeats?: true;
}

export interface ParsedArgs {
  /** `-` is standard input. It is the only path if the user gave none. */
  readonly paths: string[];
  readonly algorithm: AlgorithmName;
  readonly schema: SchemaData | undefined;
  readonly schemaSource: SchemaSource | undefined;
  text(option: string): string | undefined;
  /** The values of an option that repeats. */
  list(option: string): string[];
  has(option: string): boolean;
  count(option: string): number | undefined;
}

export interface Command {
  readonly name: string;
  readonly operands: string;
  readonly purpose: string;
  /** What the options do not tell, such as the output and the exit codes. Each item is a line of the help. */
  readonly details: string[];
  readonly example: string;
  readonly options: Record<string, Option>;
  run(args: ParsedArgs): Promise<void>;
}

const SHARED_OPTIONS: Record<string, Option> = {
  algorithm: { value: 'NAME', purpose: `${ALGORITHM_NAMES.join(', ')}; the default is ${DEFAULT_ALGORITHM}` },
  schema: { value: 'PATH', purpose: 'the schema: SDL in a file or folder, or an introspection result' },
  help: { purpose: 'show this help' },
};

function help({ name, operands, purpose, details, example, options }: Command): string {
  const rows = Object.entries({ ...options, ...SHARED_OPTIONS }).map(
    ([option, { value = '', purpose }]) => `  ${`--${option} ${value}`.padEnd(24)}${purpose}`,
  );
  const usage = `Usage: graphql-signature ${name} [OPTION]... ${operands}`;
  return [
    usage,
    '',
    purpose,
    'With no file, or with -, it reads standard input.',
    '',
    ...rows,
    '',
    ...details,
    '',
    'Example:',
    `  graphql-signature ${name} ${example}`,
  ].join('\n');
}

async function parse({ options }: Command, args: string[]): Promise<ParsedArgs> {
  const types = Object.entries({ ...options, ...SHARED_OPTIONS }).map(([name, { value, repeats = false }]) => [
    name,
    { type: value ? 'string' : 'boolean', multiple: repeats, ...(name === 'help' && { short: 'h' }) },
  ]);
  let parsed: { values: Record<string, unknown>; positionals: string[] };
  try {
    parsed = parseArgs({ args, allowPositionals: true, options: Object.fromEntries(types) });
  } catch (error) {
    throw new UsageError(`${(error as Error).message.split(/\.\s/)[0]}.`);
  }
  const { values, positionals } = parsed;
  const text = (option: string): string | undefined => values[option] as string | undefined;
  const algorithm = text('algorithm') ?? DEFAULT_ALGORITHM;
  if (!isAlgorithmName(algorithm)) throw new UsageError(`--algorithm must be one of: ${ALGORITHM_NAMES.join(', ')}.`);
  const path = text('schema');
  if (path === undefined && (ALGORITHMS[algorithm].needsSchema || values.coordinates)) {
    throw new UsageError(`${values.coordinates ? '--coordinates' : `--algorithm ${algorithm}`} needs --schema.`);
  }
  const schema = path === undefined ? undefined : await loadSchemaAndWarn(path);
  const count = (option: string): number | undefined => {
    if (!/^[1-9]\d*$/.test(text(option) ?? '1')) throw new UsageError(`--${option} must be a whole number above 0.`);
    return text(option) === undefined ? undefined : Number(text(option));
  };
  return {
    paths: positionals.length > 0 ? positionals : ['-'],
    algorithm,
    schema: schema?.data,
    schemaSource: schema?.source,
    text,
    list: (option) => (values[option] as string[] | undefined) ?? [],
    has: (option) => option in values,
    count,
  };
}

export async function loadSchemaAndWarn(path: string): Promise<LoadedSchema> {
  const schema = await loadSchema(path);
  for (const assumption of schema.assumptions) warn(`warning: ${assumption}`);
  return schema;
}

/** The exit code is 1 if any input failed, and 2 for wrong usage. */
export async function runCommand(command: Command, args: string[]): Promise<void> {
  // A reader such as `head` closes the pipe when it has enough, which is not an error.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') fail(`Cannot write the output (${error.code}).`);
    process.exit();
  });
  process.stderr.on('error', () => {});
  try {
    const parsed = await parse(command, args);
    if (parsed.has('help')) console.log(help(command));
    else await command.run(parsed);
  } catch (error) {
    if (error instanceof InputError || error instanceof FileError) return fail(error.message);
    if (!(error instanceof UsageError)) throw error;
    warn(`graphql-signature ${command.name}: ${error.message} See --help.`);
    process.exitCode = 2;
  }
}
