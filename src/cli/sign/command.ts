import { resultJson } from '../../core/signing/api-protocol.js';
import type { SignedDocument } from '../../core/signing/result.js';
import { Schema } from '../../normalizer/index.js';
import { type FoundOperation, type FoundOperations, labelOf } from '../../sources/find-operations.js';
import { MAX_CODE_MIB, MAX_FILE_MIB } from '../../sources/source-files.js';
import { counted, printable } from '../../util/format.js';
import { type Command, type ParsedArgs, UsageError } from '../command.js';
import { findAndReport, SOURCE_OPTIONS, sourceSigner } from '../source-options.js';
import { emit, fail, warn } from '../terminal.js';

export const SIGN: Command = {
  name: 'sign',
  operands: '[FILE | FOLDER]...',
  purpose:
    'Prints the signature, name and file of each operation in .graphql files, JavaScript, TypeScript, Vue, Svelte\n' +
    'and persisted-query manifests. Fragments are shared among the files.',
  details: [
    "Columns are separated by tabs. A manifest's entry has its id in a fourth column.",
    '--json prints what /normalize returns, and adds file. Where they apply, it also adds line, id, clientName and',
    'generatedFile.',
    '',
    `Code of more than ${MAX_CODE_MIB} MiB, and any file of more than ${MAX_FILE_MIB} MiB, is reported as unread.`,
    'The exit code is 1 if no operation was found, or if a GraphQL file, a manifest or a code file that you named',
    'cannot be read or signed. Unreadable code that was found in a folder is only reported. Wrong usage gives 2.',
  ],
  example: '--client apollo src/',
  options: {
    json: { purpose: 'print JSON lines, with the normalized text' },
    coordinates: { purpose: 'with --json and --schema, also the fields that each uses' },
    ...SOURCE_OPTIONS,
  },
  run,
};

async function run(args: ParsedArgs): Promise<void> {
  if (args.has('coordinates') && !args.has('json')) throw new UsageError('--coordinates needs --json.');
  const found = await findAndReport(args.paths, args);
  const sign = sourceSigner(args);
  const coordinatesSchema = args.schema && args.has('coordinates') ? new Schema(args.schema) : undefined;
  let signedCount = 0;
  for (const operation of found.operations) {
    const signed = sign(operation);
    if (!signed) continue;
    for (const { code, message } of signed.warnings) warn(`${labelOf(operation)}: warning ${code}: ${message}`);
    signedCount++;
    await emit(`${args.has('json') ? asJson(signed, operation, coordinatesSchema) : asText(signed, operation)}\n`);
  }
  // Errors already show in the exit code. The summary is for what a successful run leaves out.
  if (found.problems.some(({ kind, isError }) => kind !== 'warning' && !isError)) warn(summaryOf(signedCount, found));
  if (found.operations.length === 0 && !found.problems.some(({ isError }) => isError)) {
    fail(
      'No operation was found. In a folder, GraphQL files, manifests, JavaScript, TypeScript, Vue and Svelte are read.',
    );
  }
}

function summaryOf(
  signedCount: number,
  { unaccounted: { unresolved, unreadable, unsupported } }: FoundOperations,
): string {
  const gaps = [
    unresolved > 0 && counted(unresolved, 'unresolved document'),
    unreadable > 0 && counted(unreadable, 'unreadable source'),
    unsupported > 0 && `${counted(unsupported, 'file')} in other languages or formats`,
  ];
  return `Signed ${counted(signedCount, 'operation')}. Not accounted for: ${gaps.filter(Boolean).join(', ')}.`;
}

function asText({ signature, operationName }: SignedDocument, { location, id }: FoundOperation): string {
  return [signature, operationName ?? '-', location, ...(id === undefined ? [] : [id])].map(printable).join('\t');
}

function asJson(signed: SignedDocument, operation: FoundOperation, schema: Schema | undefined): string {
  const { file, line, id, clientName, generatedFile } = operation;
  return printable(JSON.stringify({ ...resultJson(signed, true, schema), file, line, id, clientName, generatedFile }));
}
