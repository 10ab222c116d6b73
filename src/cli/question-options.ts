// The options that say what evidence a verdict needs. `check` and `digest` share them.

import { ALLOWANCE, type Question } from '../traffic/answers/evidence.js';
import { type Option, type ParsedArgs, UsageError } from './command.js';

export const QUESTION_OPTIONS: Record<string, Option> = {
  days: { value: 'N', purpose: 'count only the last N days, and require evidence for 99% of them' },
  'ignore-client': { value: 'NAME', purpose: 'leave out the uses of that client; it can be repeated', repeats: true },
  'max-unaccounted': {
    value: 'N',
    purpose: 'how many requests or documents may be unexamined, such as 10 or 0.1%; the default is 0',
  },
};

export function questionOf(args: ParsedArgs): Question {
  const [days, maxUnaccounted] = [args.text('days'), args.text('max-unaccounted')];
  if (days !== undefined && !(Number(days) > 0 && Number(days) <= 3650))
    throw new UsageError('--days must be a number above 0 and at most 3650, such as 28 or 0.5.');
  if (maxUnaccounted !== undefined && !ALLOWANCE.test(maxUnaccounted))
    throw new UsageError('--max-unaccounted must be a count, such as 10, or a percentage, such as 0.1%.');
  return {
    days: days === undefined ? undefined : Number(days),
    maxUnaccounted,
    ignoredClients: args.list('ignore-client'),
  };
}
