import { cpus } from 'node:os';

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function percentile(values: number[], share: number): number {
  return Float64Array.from(values).sort()[Math.min(Math.floor(values.length * share), values.length - 1)];
}

/**
 * Returns the median of the ratios of each round. Pairing by round means that a noisy moment affects both sides alike.
 */
export function medianRatio(numerators: number[], denominators: number[]): number {
  return median(numerators.map((value, round) => value / denominators[round]));
}

/** Formats `medianRatio` with the lowest and highest ratio of any round: `1.10 (0.95 to 1.21)`. */
export function ratioWithRange(numerators: number[], denominators: number[]): string {
  const ratios = numerators.map((value, round) => value / denominators[round]);
  return `${median(ratios).toFixed(2)} (${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`;
}

export function printMachine(): void {
  console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model.trim()}`);
}

export function printTable(title: string, header: string[], rows: (string | number)[][]): void {
  const line = (cells: (string | number)[]): string => `| ${cells.join(' | ')} |`;
  const alignment = header.map((_, column) => (column === 0 ? '---' : '--:'));
  console.log(`\n${title}\n\n${[header, alignment, ...rows].map(line).join('\n')}`);
}
