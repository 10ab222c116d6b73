import { chartPoints } from '../../util/format.js';
import type { Snapshot } from './api.js';

function svg(tag: string, attributes: Record<string, string>): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

/** Requests a second in each step. The unfinished one is taken together with the one before, or it would always dip. */
export function ratesOf(recent: number[], { now, stepSeconds }: Snapshot): number[] {
  const [before, unfinished] = recent.slice(-2);
  const latest = (before + unfinished) / (stepSeconds + ((now / 1000) % stepSeconds));
  return [...recent.slice(0, -2).map((count) => count / stepSeconds), latest];
}

export function chart(rates: number[]): SVGElement {
  const points = chartPoints(rates);
  const label = `${rates.at(-1)?.toFixed(1)} requests a second now, at most ${Math.max(...rates).toFixed(1)}`;
  const element = svg('svg', {
    class: 'chart',
    viewBox: '0 0 100 20',
    preserveAspectRatio: 'none',
    role: 'img',
    'aria-label': label,
  });
  element.append(svg('polygon', { points: `0,20 ${points} 100,20` }), svg('polyline', { points }));
  return element;
}
