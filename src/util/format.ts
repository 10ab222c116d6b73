const WHOLE = new Intl.NumberFormat('en');

export function wholeNumber(value: number): string {
  return WHOLE.format(Math.round(value));
}

export function percent(part: number, whole: number): string {
  const share = whole > 0 ? (100 * part) / whole : 0;
  return share > 0 && share < 0.05 ? '<0.1%' : `${share.toFixed(1)}%`;
}

export function counted(count: number, noun: string): string {
  return `${wholeNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function duration(ms: number | null | undefined): string {
  if (ms === null || ms === undefined) return '-';
  if (ms >= 3_600_000) return `${(ms / 3_600_000).toFixed(1)} h`;
  if (ms >= 120_000) return `${(ms / 60_000).toFixed(1)} min`;
  if (ms >= 1000) return `${(ms / 1000).toFixed(ms < 100_000 ? 1 : 0)} s`;
  return `${ms.toFixed(ms < 1 ? 2 : ms < 100 ? 1 : 0)} ms`;
}

/** A length of time in words, such as `12 seconds` or `28 days`. */
export function timeSpan(ms: number): string {
  const units = [
    ['day', 86_400_000],
    ['hour', 3_600_000],
    ['minute', 60_000],
  ] as const;
  const [unit, unitMs] = units.find(([, length]) => ms >= 2 * length) ?? ['second', 1000];
  return ms < 500 ? 'less than a second' : counted(Math.round(ms / unitMs), unit);
}

const MAX_KNOWN_MINUTES = 10_000;
const knownMinutes = new Map<number, string>();

/** The same as `Date`'s `toISOString`, which alone would take a third of the time of a large report. */
export function isoString(ms: number): string {
  const minute = Math.floor(ms / 60_000);
  let start = knownMinutes.get(minute);
  if (!start) {
    if (knownMinutes.size >= MAX_KNOWN_MINUTES) knownMinutes.clear();
    start = new Date(ms).toISOString().slice(0, -'00.000Z'.length);
    knownMinutes.set(minute, start);
  }
  const digits = String(Math.floor(ms) - minute * 60_000).padStart(5, '0');
  return `${start}${digits.slice(0, 2)}.${digits.slice(2)}Z`;
}

/** Such as `2 NoText, 1 Overloaded`, the commonest first. */
export function countsByCause(counts: Record<string, number>): string {
  const sorted = Object.entries(counts).sort((a, b) => b[1] - a[1]);
  return sorted.map(([cause, count]) => `${wholeNumber(count)} ${cause}`).join(', ');
}

export function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Escapes control characters, because a file name or an id could hold terminal escape sequences, tabs or line ends. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, unicodeEscape);
}

/**
 * The JSON of an object in short pieces, with each item of its lists on a line of its own. The whole can be tens of
 * megabytes, which would hold up the event loop and double the memory if it were made at once. An item that is a string
 * is JSON already.
 */
export function* jsonInPieces(head: object, lists: Record<string, Iterable<unknown> | undefined>): Generator<string> {
  yield JSON.stringify(head).slice(0, -1);
  for (const [key, items] of Object.entries(lists)) {
    if (!items) continue;
    yield `,${JSON.stringify(key)}:[`;
    let separator = '\n';
    for (const item of items) {
      yield separator + (typeof item === 'string' ? item : JSON.stringify(item));
      separator = ',\n';
    }
    yield '\n]';
  }
  yield '}\n';
}

/** Joins short texts into pieces of about that length, which are cheaper to write. */
export function* joinedIntoPieces(texts: Iterable<string>, length = 256 * 1024): Generator<string> {
  let piece = '';
  for (const text of texts) {
    piece += text;
    if (piece.length < length) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}
