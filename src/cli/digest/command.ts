import { writeFile } from 'node:fs/promises';
import { deprecatedUsageOf } from '../../operations/field-usage.js';
import { type Report, reportOf } from '../../operations/report.js';
import { UsageAnalyzer } from '../../schema/usage-analyzer.js';
import { jsonInPieces } from '../../util/json-pieces.js';
import { type Command, type ParsedArgs, UsageError } from '../command.js';
import { LOG_OPTIONS, printCounts, readLogs } from '../read-logs.js';
import { emit, InputError, warn } from '../terminal.js';
import { compareWith, readBaseline } from './baseline.js';
import type { Digested, DigestOptions } from './digest.worker.js';
import { Ranking } from './ranking.js';
import { asText } from './text.js';

const MS_PER_UNIT = new Map([
  ['s', 1000],
  ['ms', 1],
  ['us', 1e-3],
  ['ns', 1e-6],
]);
const TABLE_ROWS = 20;
const PAGE_ROWS = 5000;

export const DIGEST: Command = {
  name: 'digest',
  operands: '[FILE]...',
  purpose: 'Ranks the operations of a JSON-lines log, whose lines hold requests or graphql_signature.',
  example: '--duration duration_ms --html report.html requests.jsonl',
  options: {
    duration: { value: 'PATH', purpose: 'where a line has its duration; ranks by total time' },
    'duration-unit': { value: 'UNIT', purpose: `${[...MS_PER_UNIT.keys()].join(', ')}; ms unless given` },
    json: { purpose: 'print JSON in place of the table' },
    html: { value: 'FILE', purpose: 'also write a page' },
    since: { value: 'FILE', purpose: 'mark what is new, gone or slower since that output of --json' },
    limit: {
      value: 'N',
      purpose: `operations to list; ${TABLE_ROWS} in the table, ${PAGE_ROWS} on the page and all in JSON unless given`,
    },
    ...LOG_OPTIONS,
  },
  run,
};

function optionsOf(args: ParsedArgs): DigestOptions {
  const msPerUnit = MS_PER_UNIT.get(args.text('duration-unit') ?? 'ms');
  if (!msPerUnit) throw new UsageError(`--duration-unit must be one of: ${[...MS_PER_UNIT.keys()].join(', ')}.`);
  if (args.has('duration-unit') && !args.has('duration')) throw new UsageError('--duration-unit needs --duration.');
  return { duration: args.text('duration'), msPerUnit, signsAnew: args.has('algorithm') };
}

async function run(args: ParsedArgs): Promise<void> {
  const { algorithm } = args;
  const options = optionsOf(args);
  const [limit, since, page] = [args.count('limit'), args.text('since'), args.text('html')];
  const baseline = since === undefined ? undefined : await readBaseline(since, algorithm);
  const ranking = new Ranking();
  const lines = await readLogs<Digested>(args, {
    worker: 'cli/digest/digest.worker',
    options,
    showsProgress: true,
    take: (digested) => ranking.add(digested),
  });
  printCounts(lines, args);
  if (options.duration !== undefined) checkDurations(ranking, options.duration);

  const view = ranking.view(lines, Boolean(process.exitCode));
  const totalMs = ranking.timings.count > 0 ? ranking.timings.totalMs : undefined;
  const analyzer = args.schemaSource && new UsageAnalyzer(args.schemaSource);
  const reportWith = async (rows: number): Promise<Report> => {
    const deprecated = analyzer && (await deprecatedUsageOf(view, analyzer, rows));
    const report = {
      ...(await reportOf(view, { algorithm, source: args.paths, until: 0, limit: rows, lines, totalMs })),
      ...deprecated,
    };
    return baseline ? compareWith(baseline, report, view) : report;
  };
  try {
    if (page !== undefined)
      await writePage(
        page,
        (await import('../report-page.js')).reportPage(
          await reportWith(limit ?? PAGE_ROWS),
          view.operations,
          args.schemaSource,
        ),
      );
    if (args.has('json')) await emitJson(await reportWith(limit ?? Number.POSITIVE_INFINITY));
    else await emit(asText(await reportWith(limit ?? TABLE_ROWS)));
  } finally {
    await analyzer?.close();
  }
}

function writePage(file: string, html: string): Promise<void> {
  return writeFile(file, html).catch(({ code }) => {
    throw new InputError(`${file}: It cannot be written (${code}).`);
  });
}

function checkDurations({ table: { recorded: total }, timings: { count } }: Ranking, path: string): void {
  if (count === 0 && total > 0) throw new InputError(`No line has a number, or a string of only a number, at ${path}.`);
  if (count < total) warn(`${total - count} of ${total} requests have no number at ${path}, and add no time.`);
}

async function emitJson({ operations, ...head }: Report): Promise<void> {
  for (const piece of jsonInPieces(head, 'operations', operations)) await emit(piece);
}
