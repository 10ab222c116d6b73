import { findChanges } from '../../schema/changes.js';
import { checkChanges, type Impact, rulesBrokenBy } from '../../schema/check.js';
import type { SchemaModel } from '../../schema/model.js';
import { readSchemaModel } from '../../schema/read.js';
import {
  assess,
  evidenceLines,
  isoTime,
  shortfallLines,
  totalSince,
  windowStart,
} from '../../traffic/answers/evidence.js';
import { clientLabel, relevantSenders } from '../../traffic/answers/senders.js';
import { counted, printable, wholeNumber } from '../../util/format.js';
import { type Command, loadSchemaAndWarn, type ParsedArgs, UsageError } from '../command.js';
import { QUESTION_OPTIONS, questionOf } from '../question-options.js';
import { SOURCE_OPTIONS } from '../source-options.js';
import { emit, fail, warn } from '../terminal.js';
import { type Inputs, type KnownOperation, knownOperations } from './evidence.js';
import { readInputs } from './inputs.js';

const OPERATIONS_PER_CHANGE = 10;
const LISTED_PER_OPERATION = 3;

type AffectedOperation = Omit<KnownOperation, 'texts'> & { readonly verdict: Impact };

interface ChangeRow {
  readonly coordinate: string;
  readonly description: string;
  readonly verdict: Impact | 'safe';
  /** Set if `--accept` names it. */
  readonly accepted: true | undefined;
  readonly operations: AffectedOperation[];
}

export const CHECK: Command = {
  name: 'check',
  operands: '--schema OLD --proposed NEW [FILE | FOLDER]...',
  purpose:
    'Lists the breaking changes between two schemas, with the operations that each affects.\n' +
    'It reads reports from GET /operations/report or digest --json, and whatever sign reads.\n' +
    'It exits with 0 only if every change is safe or accepted, and the evidence is enough.',
  details: [
    "A request is unaccounted if its fields are not known. A report's own causes count, and so do these:",
    "  NotInReport: a full table or the report's --limit left it out.",
    '  UnresolvedCode, UnreadableSource, UnsupportedLanguage: its source cannot be read.',
    '  UnknownArgument: it passes an argument that --schema lacks.',
    '',
    'Operations from source files always count. With --days, every report must cover the window. That ends with the',
    'latest report, or a day ago if all are older. The reports must have a request in it. If there is no breaking change,',
    'or all are accepted, the window need not be covered.',
    '',
    "--json prints passed, since, operationCount, total, a report's window, gaps and counts of requests, and changes.",
    'A change is {coordinate, description, verdict, accepted, operations}. An operation is {signature, names, count, lastSeen,',
    'clients, sources, verdict}, where count and lastSeen are null if it is known only from source files.',
  ],
  example: '--schema main.graphql --proposed schema.graphql report.json src/',
  options: {
    proposed: { value: 'PATH', purpose: 'the new schema, in the same forms as the current one in --schema' },
    ...QUESTION_OPTIONS,
    accept: {
      value: 'COORDINATE',
      purpose: 'let the changes of that coordinate pass; it can be repeated',
      repeats: true,
    },
    json: { purpose: 'print JSON' },
    ...SOURCE_OPTIONS,
  },
  run,
};

async function run(args: ParsedArgs): Promise<void> {
  const proposed = args.text('proposed');
  if (!args.schemaSource || proposed === undefined) throw new UsageError('It needs both --schema and --proposed.');
  const question = questionOf(args);
  const accepted = args.list('accept');
  const [before, after] = [args.schemaSource, (await loadSchemaAndWarn(proposed)).source].map((source) =>
    readSchemaModel(source),
  );
  const inputs = await readInputs(args);
  const now = Date.now();
  const hasWindow = question.days !== undefined;
  const start = windowStart(inputs.evidence(now, hasWindow), question);
  const operations = knownOperations(
    inputs.sightings.flatMap((sighting) => {
      if (!sighting.senders) return sighting;
      const senders = relevantSenders(sighting.senders, start, question.ignoredClients);
      return senders ? { ...sighting, senders } : [];
    }),
  );
  checkCoverage(before, operations, inputs);
  const evidence = inputs.evidence(now, hasWindow);
  const assessment = assess(evidence, question);
  const inSources = inputs.sightings.filter(({ source }) => source !== undefined).length;
  // A window asks about traffic, so source files must not hide that the reports have none.
  if (hasWindow && inSources > 0 && assessment.requests === inSources) assessment.shortfalls.unshift('NoRequests');
  const changes = checkChanges(before, after, operations).map(({ affected, ...change }): ChangeRow => {
    const rows = [...affected].map(([{ texts: _texts, ...operation }, verdict]) => ({ ...operation, verdict }));
    rows.sort((a, b) => a.verdict.localeCompare(b.verdict) || (b.count ?? 0) - (a.count ?? 0));
    return { ...change, accepted: accepted.includes(change.coordinate) || undefined, operations: rows };
  });
  // These include the stricter types, which are listed only if a known operation is affected.
  const changed = findChanges(before, after).map(({ coordinate }) => coordinate);
  for (const coordinate of accepted)
    if (!changed.includes(coordinate)) warn(`warning: No change has the coordinate of --accept ${coordinate}.`);

  const unsafe = changes.filter((change) => change.verdict !== 'safe' && !change.accepted).length;
  // A window takes weeks to fill, which must not hold up a schema that breaks nothing.
  const needsWindow = changed.some((coordinate) => !accepted.includes(coordinate));
  const shortfalls = shortfallLines({
    ...assessment,
    shortfalls: assessment.shortfalls.filter((shortfall) => needsWindow || shortfall !== 'TooShort'),
  });
  const reasons = [...(unsafe > 0 ? [`${counted(unsafe, 'change')} can affect known operations.`] : []), ...shortfalls];
  const head = {
    passed: reasons.length === 0,
    since: isoTime(evidence.since),
    operationCount: operations.length,
    total: totalSince(evidence, start, assessment),
  };
  if (args.has('json')) {
    await emit(`${printable(JSON.stringify({ ...head, ...assessment, changes }))}\n`);
  } else {
    const lines = [
      ...changeLines(changes, assessment.shortfalls.length > 0),
      `Checked ${counted(changes.length, 'change')} that could break clients against ${counted(operations.length, 'operation')}.`,
      ...evidenceLines(assessment, inSources),
    ];
    await emit(`${lines.map(printable).join('\n')}\n`);
  }
  for (const reason of reasons) fail(`Failed: ${reason}`);
}

/** A change can be found only in what the current schema has, so this tells when operations go beyond that. */
function checkCoverage(schema: SchemaModel, operations: KnownOperation[], inputs: Inputs): void {
  let outside = 0;
  for (const { texts, count } of operations) {
    const rules = texts
      .flatMap((text) => rulesBrokenBy(text, schema))
      .filter((rule) => /^unknown (?!directive)/.test(rule));
    if (rules.length > 0) outside++;
    const mayBeHidden = schema.lacksDeprecatedInputs && rules.some((rule) => rule.startsWith('unknown argument'));
    if (mayBeHidden) inputs.addCount('UnknownArgument', count ?? 1);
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

function changeLines(changes: ChangeRow[], lacksEvidence: boolean): string[] {
  const lines = changes.flatMap(({ verdict, description, accepted, operations }) => {
    const rest = operations.length - OPERATIONS_PER_CHANGE;
    const rows = [
      ...operations.slice(0, OPERATIONS_PER_CHANGE).map(describe),
      ...(rest > 0 ? [`and ${wholeNumber(rest)} more`] : []),
    ];
    const shown = verdict === 'safe' && lacksEvidence ? 'unknown' : verdict;
    return [
      `${shown.padEnd(11)}${description}${accepted ? ' (accepted)' : ''}`,
      ...rows.map((row) => ' '.repeat(13) + row),
    ];
  });
  return lines.length > 0 ? [...lines, ''] : [];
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
