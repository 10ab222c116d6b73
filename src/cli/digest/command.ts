import { createReadStream } from 'node:fs';
import { stat, writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { UsageAnalyzer } from '../../schema/usage-analyzer.js';
import { deprecatedUsageOf } from '../../traffic/answers/field-usage.js';
import { type Report, reportJson, reportOf } from '../../traffic/answers/report.js';
import type { View } from '../../traffic/answers/view.js';
import { joinedIntoPieces } from '../../util/format.js';
import type { Command, ParsedArgs } from '../command.js';
import { QUESTION_OPTIONS, questionOf } from '../question-options.js';
import { LOG_OPTIONS, readLogs, signingOptionsOf } from '../read-logs.js';
import { emit, InputError, warn } from '../terminal.js';
import { compareWith, predecessorsIn, readBaseline, readReport } from './baseline.js';
import type { Digested, DigestOptions } from './digest-block.js';
import { durationOptionsOf, explainDurations, UNITS } from './durations.js';
import { KnownOperations } from './known-operations.js';
import { Ranking, STEP_MS } from './ranking.js';
import { asText } from './text.js';

const TABLE_ROWS = 20;
const PAGE_ROWS = 5000;

export const DIGEST: Command = {
  name: 'digest',
  operands: '[FILE]...',
  purpose: 'Ranks the operations of logs or exports (JSON, HAR, OTLP, CSV) that hold requests or graphql_signature.',
  details: [
    'A nested KEY has dots, as in req.body or events.0.query. It may lead into a string that holds JSON.',
    '',
    "The time and the GraphQL errors of a batch count for none of its items. A subscription's duration is left out,",
    'because that is only how long it stayed open.',
    'Percentiles are exact up to 1,000 durations, and within 1% after that.',
    '',
    'For --since, make the old report without --limit, and both with --duration. An operation needs 10 durations in',
    'each to be marked as slower.',
    '',
    '--days, --ignore-client and --max-unaccounted decide only the verdicts on deprecated members, with --schema.',
    '',
    'It keeps up to 30,000 operations or 48 MiB, the busiest first. The rest count under "other", and --since may',
    'wrongly mark them as new or gone. A record over 4 MiB is skipped.',
    '',
    'The exit code is 1 if a file is damaged or nothing could be signed, and 2 for wrong usage.',
  ],
  example: '--duration auto --html report.html requests.jsonl',
  options: {
    duration: { value: 'KEY', purpose: 'rank by total time, with the duration at that key, or auto to detect it' },
    'duration-unit': { value: 'UNIT', purpose: `${UNITS.join(', ')}; the default is ms` },
    json: { purpose: 'print JSON in place of the table' },
    html: { value: 'FILE', purpose: 'also write the report as a page to that file' },
    since: { value: 'FILE', purpose: 'mark what is new, gone or slower since that output of --json' },
    limit: {
      value: 'N',
      purpose: `operations to list (default: ${TABLE_ROWS} in the table, ${PAGE_ROWS} on the page, all in JSON)`,
    },
    operations: { value: 'FILE', purpose: 'a report that has the names and texts for a log of signatures' },
    time: { value: 'KEY', purpose: 'the key of the time (default: detected)' },
    status: { value: 'KEY', purpose: 'the key of the HTTP status (default: detected)' },
    errors: {
      value: 'KEY',
      purpose: 'the key of the GraphQL errors, as a list, a count or a boolean (default: detected)',
    },
    'client-name': { value: 'KEY', purpose: "the key of the client's name (default: detected)" },
    'client-version': { value: 'KEY', purpose: "the key of the client's version (default: detected)" },
    ...LOG_OPTIONS,
    ...QUESTION_OPTIONS,
  },
  run,
};

function optionsOf(args: ParsedArgs): DigestOptions {
  const { path, unit } = durationOptionsOf(args);
  const paths = {
    duration: path,
    time: args.text('time'),
    status: args.text('status'),
    errors: args.text('errors'),
    clientName: args.text('client-name'),
    clientVersion: args.text('client-version'),
  };
  return { paths, unit, signsAnew: args.has('algorithm') };
}

async function rank(args: ParsedArgs, options: DigestOptions): Promise<{ ranking: Ranking; hasFailedInput: boolean }> {
  const file = args.text('operations');
  const known = file === undefined ? undefined : new KnownOperations(await readReport(file));
  const ranking = new Ranking({ ...signingOptionsOf(args), isByTime: args.has('duration'), known });
  const { hasFailedInput } = await readLogs<Digested>(args, {
    worker: new URL('./digest.worker.js', import.meta.url),
    options,
    showsProgress: true,
    lineCounter: ranking.lineCounter,
    take: (digested, start) => ranking.add(digested, start),
    finish: () => ranking.finish(),
  });
  explainDurations(ranking, args);
  return { ranking, hasFailedInput };
}

async function run(args: ParsedArgs): Promise<void> {
  const { algorithm } = args;
  const options = optionsOf(args);
  const question = questionOf(args);
  const [limit, since, page] = [args.count('limit'), args.text('since'), args.text('html')];
  const baseline = since === undefined ? undefined : await readBaseline(since, algorithm, args.has('duration'));
  if (page !== undefined) await refuseToOverwriteLog(page);
  const { ranking, hasFailedInput } = await rank(args, options);
  const { tally, lineCounter } = ranking;
  const view = await ranking.view(hasFailedInput);
  warnOfUnusedPaths(view, ranking, args);
  const whole = {
    algorithm,
    source: args.paths.map((path) => basename(path)),
    question,
    stepMs: STEP_MS,
    lines: lineCounter.lines(),
    totalMs: tally.timed > 0 ? tally.totalMs : undefined,
  };
  const analyzer = args.schemaSource && new UsageAnalyzer(args.schemaSource);
  const reportWith = async (rows: number): Promise<Report> => {
    const deprecated = analyzer && (await deprecatedUsageOf(view, question, analyzer, rows));
    const report = { ...withKnownAlgorithm(await reportOf(view, { ...whole, limit: rows }), view), ...deprecated };
    return baseline ? compareWith(baseline, report, view) : report;
  };
  try {
    if (page !== undefined) {
      // The page needs the schema's code on this thread, which is slow to load.
      const { reportPage } = await import('../report-page.js');
      const report = await reportWith(limit ?? PAGE_ROWS);
      // The view also counts the requests that succeeded without saying so, and the tally those that the view dropped.
      const outcomes = view.operations.reduce((sum, operation) => sum + (operation.tally?.outcomes ?? 0), 0);
      const data = {
        ...report,
        question,
        tally: { outcomes: Math.max(outcomes, tally.outcomes), failures: tally.failures },
        ...(baseline && { baseline: baseline.facts, details: predecessorsIn(baseline, report) }),
      };
      await writePage(page, reportPage(data, view, args.schemaSource));
    }
    if (args.has('json')) await emitJson(await reportWith(limit ?? Number.POSITIVE_INFINITY));
    else await emit(asText(await reportWith(limit ?? TABLE_ROWS)));
  } finally {
    await analyzer?.close();
  }
}

/** A signature does not show which algorithm made it, so the report names one only if some text is known. */
function withKnownAlgorithm(report: Report, { operations }: View): Report {
  const known = operations.filter(({ text }) => text !== '').map(({ algorithm }) => algorithm);
  const isAsked = operations.length === 0 || known.includes(report.algorithm);
  return { ...report, algorithm: isAsked ? report.algorithm : (known[0] ?? null) };
}

/** A mistyped path would otherwise look like a log with no failures or no clients. */
function warnOfUnusedPaths({ operations, evidence }: View, { failureKeys }: Ranking, args: ParsedArgs): void {
  const checks = {
    time: () => evidence.since > 0,
    status: () => failureKeys.status,
    errors: () => failureKeys.errors,
    'client-name': () => operations.some(({ clients }) => clients.some(({ name }) => name)),
    'client-version': () => operations.some(({ clients }) => clients.some(({ version }) => version)),
  };
  for (const [option, isUsed] of Object.entries(checks)) {
    if (args.has(option) && !isUsed()) warn(`No request has a value for --${option} at ${args.text(option)}.`);
  }
}

/** With `--html *.log`, the shell makes the first log the name of the page. */
async function refuseToOverwriteLog(file: string): Promise<void> {
  const existing = await stat(file).catch(() => undefined);
  if (!existing?.isFile() || existing.size === 0 || /\.html?$/i.test(file)) return;
  const start = await buffer(createReadStream(file, { end: 8 })).catch(() => '');
  if (String(start).toLowerCase() !== '<!doctype')
    throw new InputError(`${file}: It exists and is not a page, so --html will not overwrite it.`);
}

function writePage(file: string, html: string): Promise<void> {
  return writeFile(file, html).catch(({ code }) => {
    throw new InputError(`${file}: It cannot be written (${code}).`);
  });
}

async function emitJson(report: Report): Promise<void> {
  for (const piece of joinedIntoPieces(reportJson(report))) await emit(piece);
}
