const EARLIEST = Date.UTC(2000, 0);
const LATEST = Date.UTC(2100, 0);
const MAX_TEXT_LENGTH = 50;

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
  if (text.length > MAX_TEXT_LENGTH) return undefined;
  const ms = ISO.test(text) ? Date.parse(text) : EPOCH.test(text) ? fromEpoch(Number(text)) : fromOtherText(text);
  return ms >= EARLIEST && ms < LATEST ? Math.floor(ms) : undefined;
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
