import { cpus } from 'node:os';

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function percentile(values: number[], share: number): number {
  return Float64Array.from(values).sort()[Math.min(Math.floor(values.length * share), values.length - 1)];
}

/** The ratio of the medians, so that it agrees with the times beside it, and the range of the rounds' own ratios. */
export function ratioWithRange(numerators: number[], denominators: number[], digits = 2): string {
  const ratios = numerators.map((value, round) => value / denominators[round]);
  const [ratio, least, most] = [median(numerators) / median(denominators), Math.min(...ratios), Math.max(...ratios)];
  return `${ratio.toFixed(digits)} (${least.toFixed(digits)} to ${most.toFixed(digits)})`;
}

export function printMachine(): void {
  console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model.trim()}`);
}

export function printTable(title: string, header: string[], rows: (string | number)[][]): void {
  const line = (cells: (string | number)[]): string => `| ${cells.join(' | ')} |`;
  const alignment = header.map((_, column) => (column === 0 ? '---' : '--:'));
  console.log(`\n${title}\n\n${[header, alignment, ...rows].map(line).join('\n')}`);
}
