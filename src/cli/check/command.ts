import { checkChanges, type Impact, rulesBrokenBy } from '../../schema/check.js';
import type { SchemaModel } from '../../schema/model.js';
import { readSchemaModel } from '../../schema/read.js';
import { accountingLines, addCause } from '../../traffic/answers/evidence.js';
import { clientLabel, counted, printable, wholeNumber } from '../../util/format.js';
import { type Command, loadSchemaAndWarn, type ParsedArgs, UsageError } from '../command.js';
import { SOURCE_OPTIONS } from '../source-options.js';
import { emit, fail, warn } from '../terminal.js';
import type { Evidence, KnownOperation } from './evidence.js';
import { readEvidence } from './inputs.js';

const OPERATIONS_PER_CHANGE = 10;
const LISTED_PER_OPERATION = 3;

type AffectedOperation = Omit<KnownOperation, 'texts'> & { readonly verdict: Impact };

interface ChangeRow {
  readonly coordinate: string;
  readonly description: string;
  readonly verdict: Impact | 'safe';
  readonly operations: AffectedOperation[];
}

export const CHECK: Command = {
  name: 'check',
  operands: '--schema OLD --proposed NEW [FILE | FOLDER]...',
  purpose:
    'Lists the breaking changes between two schemas, with the operations that each affects.\n' +
    'It reads reports from GET /operations/report or digest --json, and whatever sign reads.\n' +
    'It exits with 0 only if every change is safe and the evidence is complete.',
  details: [
    "A request is unaccounted if its fields are not known. A report's own causes count, and so do these:",
    "  NotInReport: the report's --limit left it out.",
    '  UnresolvedCode, UnreadableSource, UnsupportedLanguage: its source cannot be read.',
    '  UnknownArgument: it passes an argument that --schema lacks.',
    '',
    "--json prints passed, since, operationCount, total, a report's counts of unaccounted requests, and changes.",
    'A change is {coordinate, description, verdict, operations}. An operation is {signature, names, count, lastSeen,',
    'clients, sources, verdict}, where count and lastSeen are null if it is known only from source files.',
  ],
  example: '--schema main.graphql --proposed schema.graphql report.json src/',
  options: {
    proposed: { value: 'PATH', purpose: 'the new schema, in the same forms as the current one in --schema' },
    'max-unaccounted': {
      value: 'N',
      purpose: 'how many requests or documents may be unexamined, such as 10 or 0.1%; the default is 0',
    },
    json: { purpose: 'print JSON' },
    ...SOURCE_OPTIONS,
  },
  run,
};

async function run(args: ParsedArgs): Promise<void> {
  const proposed = args.text('proposed');
  if (!args.schemaSource || proposed === undefined) throw new UsageError('It needs both --schema and --proposed.');
  const allowedOf = parseAllowance(args.text('max-unaccounted') ?? '0');
  const [before, after] = [args.schemaSource, (await loadSchemaAndWarn(proposed)).source].map((source) =>
    readSchemaModel(source),
  );
  const evidence = await readEvidence(args);
  checkCoverage(before, evidence);
  const changes = checkChanges(before, after, [...evidence.operations.values()]).map(
    ({ affected, ...change }): ChangeRow => {
      const operations = [...affected].map(([{ texts: _texts, ...operation }, verdict]) => ({ ...operation, verdict }));
      operations.sort((a, b) => a.verdict.localeCompare(b.verdict) || (b.count ?? 0) - (a.count ?? 0));
      return { ...change, operations };
    },
  );
  const unsafe = changes.filter(({ verdict }) => verdict !== 'safe').length;
  const gaps = gapsIn(evidence, allowedOf(evidence.total));
  const reasons = [...(unsafe > 0 ? [`${counted(unsafe, 'change')} can affect known operations.`] : []), ...gaps];
  const { operations, total, since, accounting } = evidence;
  const json = { passed: reasons.length === 0, since, operationCount: operations.size, total, ...accounting, changes };
  await emit(`${args.has('json') ? printable(JSON.stringify(json)) : asText(changes, evidence, gaps.length > 0)}\n`);
  for (const reason of reasons) fail(`Failed: ${reason}`);
}

/** A change can be found only in what the current schema has, so this tells when operations go beyond that. */
function checkCoverage(schema: SchemaModel, evidence: Evidence): void {
  let outside = 0;
  for (const { texts, count } of evidence.operations.values()) {
    const rules = texts
      .flatMap((text) => rulesBrokenBy(text, schema))
      .filter((rule) => /^unknown (?!directive)/.test(rule));
    if (rules.length > 0) outside++;
    const mayBeHidden = schema.lacksDeprecatedInputs && rules.some((rule) => rule.startsWith('unknown argument'));
    if (mayBeHidden) addCause(evidence.accounting, 'UnknownArgument', count ?? 1);
  }
  if (outside > 0)
    warn(
      `warning: --schema lacks types, fields or arguments of ${counted(outside, 'operation')}. Changes to those cannot be found.`,
    );
  if (schema.lacksDeprecatedInputs) {
    warn(
      'warning: --schema seems to leave out deprecated arguments and input fields, so their removal cannot be found. Use SDL, or introspect with inputValueDeprecation.',
    );
  }
}

/** Returns a function from the number of requests to how many of them may be unaccounted. */
function parseAllowance(text: string): (total: number) => number {
  if (/^\d+$/.test(text)) return () => Number(text);
  const percent = /^\d*\.?\d+%$/.test(text) ? Number.parseFloat(text) : Number.NaN;
  if (percent <= 100) return (total) => Math.floor((total * percent) / 100 + 1e-9);
  throw new UsageError('--max-unaccounted must be a count, such as 10, or a percentage, such as 0.1%.');
}

function gapsIn({ operations, accounting }: Evidence, allowed: number): string[] {
  const { unaccounted, incomplete } = accounting;
  const reasons: string[] = [];
  if (operations.size === 0) reasons.push('no operation was found, so nothing is known to be safe.');
  if (unaccounted > allowed) {
    reasons.push(`${wholeNumber(unaccounted)} unaccounted, and --max-unaccounted allows ${wholeNumber(allowed)}.`);
  }
  if (incomplete) reasons.push('the evidence is incomplete.');
  return reasons;
}

function asText(changes: ChangeRow[], { operations, since, accounting }: Evidence, hasGaps: boolean): string {
  const lines = changes.flatMap(({ verdict, description, operations }) => {
    const rest = operations.length - OPERATIONS_PER_CHANGE;
    const rows = [
      ...operations.slice(0, OPERATIONS_PER_CHANGE).map(describe),
      ...(rest > 0 ? [`and ${wholeNumber(rest)} more`] : []),
    ];
    return [
      `${(verdict === 'safe' && hasGaps ? 'unknown' : verdict).padEnd(11)}${description}`,
      ...rows.map((row) => ' '.repeat(13) + row),
    ];
  });
  const period = since === null ? '' : `, with the traffic since ${since}`;
  const summary = `Checked ${counted(changes.length, 'change')} that could break clients against ${counted(operations.size, 'operation')}${period}.`;
  return [...lines, ...(lines.length > 0 ? [''] : []), summary, ...accountingLines(accounting)]
    .map(printable)
    .join('\n');
}

function describe({ signature, names, count, lastSeen, clients, sources }: AffectedOperation): string {
  const listOf = (items: string[]): string =>
    items.slice(0, LISTED_PER_OPERATION).join(', ') + (items.length > LISTED_PER_OPERATION ? ' and others' : '');
  const facts = [
    count !== null && counted(count, 'request'),
    lastSeen && `last at ${lastSeen}`,
    clients.length > 0 && `from ${listOf(clients.map(clientLabel))}`,
    sources.length > 0 && `in ${listOf(sources)}`,
  ];
  return `${signature.slice(0, 12)}  ${names.join(', ') || 'unnamed'}  (${facts.filter(Boolean).join(', ')})`;
}
