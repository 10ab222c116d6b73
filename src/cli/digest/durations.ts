// The options `--duration` and `--duration-unit`, and what the user is told about them.

import { MS_PER_UNIT, type Unit, unitOfPath } from '../../logs/index.js';
import { counted } from '../../util/format.js';
import { type ParsedArgs, UsageError } from '../command.js';
import { InputError, warn } from '../terminal.js';
import type { Ranking } from './ranking.js';

export const UNITS = Object.keys(MS_PER_UNIT) as Unit[];
const AUTO = 'auto';
const MAX_NAMED_SOURCES = 5;

/** The path is undefined where the duration is to be found. */
export function durationOptionsOf(args: ParsedArgs): { path: string | undefined; unit: Unit } {
  const path = args.text('duration');
  const unit = UNITS.find((known) => known === (args.text('duration-unit') ?? 'ms'));
  if (!unit) throw new UsageError(`--duration-unit must be one of: ${UNITS.join(', ')}.`);
  if (args.has('duration-unit') && path === undefined) throw new UsageError('--duration-unit needs --duration.');
  if (args.has('duration-unit') && path === AUTO) {
    throw new UsageError(
      '--duration-unit needs a path for --duration, because auto takes only units that are certain.',
    );
  }
  return { path: path === AUTO ? undefined : path, unit };
}

/** Throws if the ranking is to be by time and no request has a duration. */
export function explainDurations(ranking: Ranking, args: ParsedArgs): void {
  const { path, unit } = durationOptionsOf(args);
  const sources = [...ranking.durationSources].sort((a, b) => b[1] - a[1]).slice(0, MAX_NAMED_SOURCES);
  if (!args.has('duration')) {
    if (sources.length > 0) warn(`Ranked by count. To rank by the time at ${sources[0][0]}, give --duration auto.`);
    return;
  }
  const { timed: count, batched } = ranking.tally;
  const total = ranking.requests - ranking.subscriptions - batched;
  if (count === 0 && total > 0) {
    throw new InputError(
      path === undefined
        ? 'No request has a duration whose unit is certain. Give --duration KEY and --duration-unit.'
        : `No line has a number, or a duration such as 12.5ms, at ${path}.`,
    );
  }
  if (path === undefined && count > 0) {
    warn(
      `Took the duration from ${sources.map(([source, times]) => `${source} for ${counted(times, 'request')}`).join(', ')}.`,
    );
  }
  const suggested = path === undefined ? undefined : unitOfPath(path);
  if (suggested && suggested !== unit && sources.some(([source]) => source.endsWith(`(${unit})`))) {
    warn(`${path} was read in ${unit}, but its name suggests ${suggested}. If so, give --duration-unit ${suggested}.`);
  }
  const lack = path === undefined ? 'duration whose unit is certain' : `number at ${path}`;
  if (count < total) warn(`${total - count} of ${total} requests have no ${lack}, and add no time.`);
  if (batched > 0)
    warn(
      `${counted(batched, 'request')} came in batches, whose time and GraphQL errors belong to no single operation.`,
    );
  if (ranking.subscriptions > 0) warn(`The time of ${counted(ranking.subscriptions, 'subscription')} is left out.`);
}
