import type { ClientRow } from '../traffic/answers/client-totals.js';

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

export interface DeprecatedMember {
  coordinate: string;
  reason: string;
  verdict: string;
}

export interface DeprecatedUse extends DeprecatedMember {
  count: number;
  operationCount: number;
  clients: ClientRow[];
  operations: { signature: string; names: string[]; count: number; way: string; via?: string | undefined }[];
}

/** The headline of a list of deprecated members. It claims that none is used only if the evidence is complete. */
export function deprecatedHeadline(inUse: DeprecatedUse[], notSeen: DeprecatedMember[]): string {
  const count = (verdict: string): number => [...inUse, ...notSeen].filter((one) => one.verdict === verdict).length;
  if (inUse.length + notSeen.length === 0) return 'The schema has no deprecated members';
  const labels = { used: 'in use', 'possibly-used': 'possibly in use', unknown: 'unknown', unused: 'unused' };
  const parts = Object.entries(labels).flatMap(([verdict, label]) =>
    count(verdict) > 0 ? [`${wholeNumber(count(verdict))} ${label}`] : [],
  );
  return `Deprecated members: ${parts.join(', ')}`;
}

/** Such as `2 NoText, 1 Overloaded`, the commonest first. */
export function countsByCause(counts: Record<string, number>): string {
  const sorted = Object.entries(counts).sort((a, b) => b[1] - a[1]);
  return sorted.map(([cause, count]) => `${wholeNumber(count)} ${cause}`).join(', ');
}

/** The operations that use a deprecated field, in one line. */
export function usersOf({ operations, operationCount }: DeprecatedUse, most: number): string {
  const listed = operations
    .slice(0, most)
    .map(({ names, signature, count }) => `${names[0] ?? 'unnamed'} ${signature.slice(0, 8)} (${wholeNumber(count)})`);
  return [
    ...listed,
    ...(operationCount > listed.length ? [`and ${wholeNumber(operationCount - listed.length)} more`] : []),
  ].join(', ');
}

export function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

export function clientLabel({ name, version }: ClientRow): string {
  return version === null ? name : `${name} ${version}`;
}

/** Escapes control characters, because a file name or an id could hold terminal escape sequences, tabs or line ends. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, unicodeEscape);
}

const ITEMS_PER_PIECE = 200;

/**
 * The JSON of `head` with one more key for a long list, in pieces and with one item on each line.
 * The whole can be tens of megabytes, which would hold up the event loop and double the memory if it were made at once.
 */
export function* jsonInPieces(head: object, key: string, items: readonly unknown[]): Generator<string> {
  yield `${JSON.stringify(head).slice(0, -1)},${JSON.stringify(key)}:[`;
  for (let start = 0; start < items.length; start += ITEMS_PER_PIECE) {
    const lines = items.slice(start, start + ITEMS_PER_PIECE).map((item) => JSON.stringify(item));
    yield `${start > 0 ? ',' : ''}\n${lines.join(',\n')}`;
  }
  yield '\n]}\n';
}
