// How logs write durations, and when the unit of one is certain.

import type { Role } from '../key-names.js';
import { HASURA, KONG } from '../producers.js';

export const MS_PER_UNIT = { s: 1000, ms: 1, us: 1e-3, ns: 1e-6 };
export type Unit = keyof typeof MS_PER_UNIT;

const MAX_DURATION_LENGTH = 120;
const NUMBER = /^\s*(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i;
const UNIT_WORDS: [Unit, RegExp][] = [
  ['s', /^(?:s|secs?|seconds?)$/],
  ['ms', /^(?:ms|msecs?|millis|milliseconds?)$/],
  ['us', /^(?:[uµμ]s|usecs?|micros|microseconds?)$/],
  ['ns', /^(?:ns|nsecs?|nanos?|nanoseconds?)$/],
];
const MS_PER_LONG_UNIT = new Map([
  ['m', 60_000],
  ['min', 60_000],
  ['h', 3_600_000],
]);
const AMOUNT_AND_UNIT = /(\d+(?:\.\d+)?) ?([a-zµμ]+) ?/y;
const CLOCK = /^(\d\d?):(\d\d):(\d\d\.\d+)$/;

/** Names for the time of a whole request, the most trusted first. The empty one stands for a key such as `ms`. */
const WHOLE_REQUEST = [
  ...'duration requestduration totalduration requesttime responsetime totaltime latency responselatency'.split(' '),
  ...'elapsed elapsedtime took timetaken executiontime queryexecutiontime total time'.split(' '),
  '',
  'upstreamresponsetime',
];
const ANY_DURATION = /duration|latency|elapsed|took/;
/** Any other key must have only these words, because `auth_ms` is a part of the time and `expires_in_s` is a setting. */
const WHOLE_REQUEST_WORD =
  /^(?:duration|latency|elapsed|took|time|taken|spent|total|overall|request|req|response|resp?|graphql|gql|operation|op|execution|exec|execute|http|server|processing|run|runtime|wall)$/;

interface Convention {
  readonly unit: Unit;
  /** The role of a field that must be in the record too, for a key that other programs use with other units. */
  readonly beside?: Role;
}

/** Keys whose unit is fixed by the program that writes them, exactly as it spells them. */
const CONVENTIONS = new Map<string, Convention[]>([
  ['request_time', [{ unit: 's', beside: 'nginx' }]],
  ['upstream_response_time', [{ unit: 's' }]],
  [HASURA.durationKey, [{ unit: 's' }]],
  ['responseTime', [{ unit: 'ms' }]],
  ['responseLatency', [{ unit: 'ms' }]],
  [`${KONG.durationsKey}.request`, [{ unit: 'ms' }]],
  ['event.duration', [{ unit: 'ns' }]],
  [
    'duration',
    [
      { unit: 'ms', beside: 'envoy' },
      { unit: 's', beside: 'caddy' },
      { unit: 'us', beside: 'tracer' },
    ],
  ],
]);

export interface DurationKey {
  readonly rank: number;
  /** How many keys at the end of the path make up its name. */
  readonly keyCount: number;
  readonly key: string;
  readonly suffix: Unit | undefined;
  readonly conventions: Convention[];
}

function unitOf(word: string): Unit | undefined {
  return UNIT_WORDS.find(([, pattern]) => pattern.test(word))?.[0];
}

/** Gives undefined if the path does not look like that of a request's duration. */
export function durationKeyOf(keys: string[]): DurationKey | undefined {
  const key = keys.at(-1) ?? '';
  const pair = CONVENTIONS.get(keys.slice(-2).join('.'));
  if (pair && keys.length > 1) return { rank: 0, keyCount: 2, key, suffix: undefined, conventions: pair };
  const words = key
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .match(/[a-zµμ\d]+/g);
  if (!words) return undefined;
  const suffix = unitOf(words[words.length - 1]);
  const stem = (suffix ? words.slice(0, -1) : words).filter((word) => word !== 'in');
  const known = WHOLE_REQUEST.indexOf(stem.join(''));
  const isNamed = ANY_DURATION.test(stem.join(''));
  if (known < 0 && (!(suffix || isNamed) || !stem.every((word) => WHOLE_REQUEST_WORD.test(word)))) return undefined;
  const rank = known >= 0 ? known : WHOLE_REQUEST.length + (isNamed ? 0 : 1);
  // In `took.s`, the name is both keys.
  const keyCount = stem.length === 0 && WHOLE_REQUEST.includes(keys.at(-2) ?? '-') ? 2 : 1;
  return { rank, keyCount, key, suffix, conventions: CONVENTIONS.get(key) ?? [] };
}

/** The unit that a path's name suggests. */
export function unitOfPath(path: string): Unit | undefined {
  const key = durationKeyOf(path.split('.'));
  const suffix = unitOf(/(?:[_.\-(]|(?<=[a-z])(?=[A-Z]))([A-Za-z]+?)\)?$/.exec(path)?.[1].toLowerCase() ?? '');
  return key?.suffix ?? suffix ?? (key?.conventions.length === 1 ? key.conventions[0].unit : undefined);
}

/** Reads a number with no unit. nginx writes one for each server that it tried, as in `5.001, 0.020`. */
export function plainAmount(text: string): number | undefined {
  if (text.length > MAX_DURATION_LENGTH) return undefined;
  if (NUMBER.test(text)) return Number(text);
  const parts = text.split(/, | : /).filter((part) => part !== '-');
  const isList = parts.length > 0 && parts.every((part) => NUMBER.test(part));
  return isList ? parts.reduce((sum, part) => sum + Number(part), 0) : undefined;
}

/** Reads a duration that names its unit, such as `12.5ms`, `1m30s`, `PT0.25S` or `00:00:01.5`, as milliseconds. */
export function msWithUnit(written: string): number | undefined {
  if (written.length > MAX_DURATION_LENGTH) return undefined;
  const clock = CLOCK.exec(written);
  if (clock) return ((Number(clock[1]) * 60 + Number(clock[2])) * 60 + Number(clock[3])) * 1000;
  const text = written.trim().toLowerCase().replace(/^pt/, '');
  let ms = 0;
  AMOUNT_AND_UNIT.lastIndex = 0;
  do {
    const [, amount, word] = AMOUNT_AND_UNIT.exec(text) ?? [];
    const unit = word && unitOf(word);
    const factor = unit ? MS_PER_UNIT[unit] : MS_PER_LONG_UNIT.get(word);
    if (factor === undefined) return undefined;
    ms += Number(amount) * factor;
  } while (AMOUNT_AND_UNIT.lastIndex < text.length);
  return ms;
}
