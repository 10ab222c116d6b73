import { Char } from '../../normalizer/index.js';
import { detached } from '../../util/heap.js';

const SECONDS_AT = '2000-01-01T00:00:'.length;
const EARLIEST = Date.UTC(2000, 0);
const LATEST = Date.UTC(2100, 0);
const MAX_TIMESTAMP_LENGTH = 50;

const ISO = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)$/;
const NEARLY_ISO =
  /^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/;
const COMMON_LOG = /^(\d\d)\/([A-Z][a-z]{2})\/(\d{4}):(\d\d:\d\d:\d\d)(?:\.\d+)?( [+-]\d{4})?$/;
const EPOCH = /^\d+(?:\.\d+)?(?:e\+?\d+)?$/i;

/**
 * Reads a point in time as milliseconds since 1970. A time with no zone is taken as UTC. A number may count seconds,
 * milliseconds, microseconds or nanoseconds: only one of those puts it in this century.
 */
export function parseTime(text: string): number | undefined {
  if (text.length > MAX_TIMESTAMP_LENGTH) return undefined;
  const ms = ISO.test(text) ? fromIso(text) : EPOCH.test(text) ? fromEpoch(Number(text)) : fromOtherText(text);
  return ms >= EARLIEST && ms < LATEST ? Math.floor(ms) : undefined;
}

/** `Date.parse` is slow, and most lines are from the same minute as the one before. */
const lastMinute = { text: '-', zone: '', ms: 0 };

function fromIso(text: string): number {
  const { zone } = lastMinute;
  if (!text.startsWith(lastMinute.text) || !text.endsWith(zone)) {
    const [minute, newZone] = [text.slice(0, SECONDS_AT), text.slice(SECONDS_AT).replace(/^[\d.]+/, '')];
    Object.assign(lastMinute, { text: detached(minute), zone: newZone, ms: Date.parse(`${minute}00${newZone}`) });
  }
  const end = Math.min(text.length - lastMinute.zone.length, SECONDS_AT + '00.000'.length);
  let ms = 0;
  for (let at = SECONDS_AT, weight = 10_000; at < end; at++) {
    if (text[at] === '.') continue;
    ms += (text.charCodeAt(at) - Char.Zero) * weight;
    weight /= 10;
  }
  return lastMinute.ms + ms;
}

function fromEpoch(count: number): number {
  if (count < LATEST / 1000) return count * 1000;
  return count < LATEST ? count : count < LATEST * 1000 ? count / 1000 : count / 1e6;
}

function fromOtherText(text: string): number {
  const common = COMMON_LOG.exec(text);
  if (common) return Date.parse(`${common[1]} ${common[2]} ${common[3]} ${common[4]}${common[5] ?? ' +0000'}`);
  const [, year, month, day, clock = '00:00', zone = 'Z'] = NEARLY_ISO.exec(text) ?? [];
  const offset = zone === 'UTC' ? 'Z' : /^[+-]\d\d$/.test(zone) ? `${zone}:00` : zone;
  return year ? Date.parse(`${year}-${month}-${day}T${clock.replace(',', '.')}${offset}`) : Number.NaN;
}

/** The milliseconds from one written time to another, with the digits that a float of nanoseconds would lose. */
export function msBetween(start: string, end: string, areNanoseconds: boolean): number | undefined {
  if (areNanoseconds && /^\d{1,20}$/.test(start) && /^\d{1,20}$/.test(end)) {
    return Number(BigInt(end) - BigInt(start)) / 1e6;
  }
  const [from, to] = [parseTime(start), parseTime(end)];
  const finer = (text: string): number => Number(`0.${/:\d\d\.\d{3}(\d+)/.exec(text)?.[1] ?? 0}`);
  return from === undefined || to === undefined ? undefined : to - from + finer(end) - finer(start);
}
