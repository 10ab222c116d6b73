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

/** The outline of a small chart, in a box of 100 by 20. */
export function chartPoints(values: number[]): string {
  const most = Math.max(...values, Number.MIN_VALUE);
  const step = 100 / Math.max(1, values.length - 1);
  return values
    .map((value, index) => `${(index * step).toFixed(1)},${(19 - (18 * value) / most).toFixed(1)}`)
    .join(' ');
}

export interface DeprecatedUse {
  coordinate: string;
  count: number;
  operationCount: number;
  operations: { signature: string; names: string[]; count: number }[];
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
