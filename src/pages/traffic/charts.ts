// Bar charts with labelled axes. They are HTML and not SVG, so that their labels keep their size on any screen.

import type { PeriodRow } from '../../traffic/answers/page-data.js';
import type { TimelineRows } from '../../traffic/answers/report.js';
import { counted, duration, timeSpan, wholeNumber } from '../../util/format.js';
import { type Child, h } from '../shared/dom.js';
import { card } from './parts.js';

/** A young service has few steps, whose bars would be too wide. */
const MIN_LIVE_STEPS = 30;
const MIN_PERIODS = 12;
const PERIOD_MS = 5 * 60_000;
/** No more fit beside each other on a phone. */
const MAX_X_LABELS = 4;
const UNITS: [string, number][] = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
];

interface Bar {
  readonly value: number;
  /** The part of the value that is marked: the failures, or with the class `medians`, the median. */
  readonly part?: number;
  readonly title: string;
}

interface Chart {
  readonly bars: Bar[];
  readonly description: string;
  readonly xLabels: string[];
  readonly xTitle?: string;
  readonly className?: string;
  format(value: number): string;
}

function barChart({ bars, description, xLabels, xTitle, className = '', format }: Chart): HTMLElement {
  const top = roundUp(Math.max(...bars.map(({ value }) => value)));
  const sized = (className: string, share: number, title?: string, ...children: Child[]): HTMLElement => {
    const element = h('span', { class: className, title }, children);
    element.style.height = `${(100 * Math.min(1, share)).toFixed(1)}%`;
    return element;
  };
  const columns = bars.map(({ value, part, title }) =>
    value > 0 ? sized('bar-fill', value / top, title, !!part && sized('part', part / value)) : h('span'),
  );
  const labels = (className: string, texts: string[]): HTMLElement =>
    h(
      'div',
      { class: className },
      texts.map((text) => h('span', {}, text)),
    );
  return h(
    'div',
    { class: `chart ${className}`, role: 'img', 'aria-label': description },
    labels('y-axis', [format(top), format(top / 2), '0']),
    h('div', { class: 'plot' }, columns),
    labels('x-axis', xLabels),
    xTitle && h('div', { class: 'x-title' }, xTitle),
  );
}

/** The next round number whose half is round too. */
function roundUp(value: number): number {
  const least = Math.max(value, 2);
  const unit = 10 ** Math.floor(Math.log10(least));
  const factors = unit > 1 ? [1, 1.2, 1.6, 2, 3, 4, 5, 6, 8] : [2, 4, 6, 8];
  return (factors.find((factor) => factor * unit >= least) ?? 10) * unit;
}

/** The largest unit of which the time has at least two. */
function unitFor(ms: number): [string, number] {
  return UNITS.find(([, size]) => ms >= 2 * size) ?? ['ms', 1];
}

export function timelineCards(
  { start, stepSeconds, ...series }: TimelineRows,
  isLive: boolean,
  note: string,
): HTMLElement {
  const padding = isLive ? Math.max(0, MIN_LIVE_STEPS - series.requests.length) : 0;
  const [requests, totalMs, failures] = [series.requests, series.totalMs, series.failures].map((values) => [
    ...Array(padding).fill(0),
    ...values,
  ]);
  const stepMs = stepSeconds * 1000;
  // A step is a power of two times the shortest, so it is rarely a whole number of minutes or hours.
  const stepText = duration(stepMs).replace('.0', '');
  const rangeMs = requests.length * stepMs;
  const style: Intl.DateTimeFormatOptions =
    rangeMs > 86_400_000
      ? { dateStyle: 'short', timeStyle: 'short' }
      : { timeStyle: rangeMs < 240_000 ? 'medium' : 'short' };
  const timeAt = (step: number): string =>
    new Date(Date.parse(start) + (step - padding) * stepMs).toLocaleString(undefined, style);
  const xLabels = [0, requests.length / 2, requests.length].map(timeAt);
  const heading = (title: string, ...more: Child[]): Child => [
    title,
    ' ',
    h('small', {}, `in each ${stepText}${note}`),
    more,
  ];
  const requestBars = requests.map((value, step) => ({
    value,
    part: failures[step],
    title: `${timeAt(step)}: ${counted(value, 'request')}, ${wholeNumber(failures[step])} failed`,
  }));
  const [unit, unitMs] = unitFor(Math.max(...totalMs));
  const timeBars = totalMs.map((value, step) => ({
    value: value / unitMs,
    title: `${timeAt(step)}: ${duration(value)}`,
  }));
  const chartOf = (what: string, bars: Bar[], format: Chart['format']): HTMLElement => {
    const peak = format(Math.max(...bars.map(({ value }) => value)));
    return barChart({
      bars,
      xLabels,
      format,
      description: `${what} from ${xLabels[0]} to ${xLabels[2]}, at most ${peak} in ${stepText}`,
    });
  };
  return h(
    'div',
    { class: 'columns' },
    card(
      heading('Requests', failures.some(Boolean) && h('small', { class: 'key' }, 'failed')),
      chartOf('Requests', requestBars, wholeNumber),
    ),
    totalMs.some(Boolean) &&
      card(
        heading('Time spent on requests'),
        chartOf('Time spent', timeBars, (value) => `${wholeNumber(value)} ${unit}`),
      ),
  );
}

/** One operation's latency and failures over time. A period that was not observed stays empty. */
export function periodCards(periods: PeriodRow[]): Child {
  if (periods.length === 0) return false;
  const byStart = new Map(periods.map((period) => [Date.parse(period.start), period]));
  const end = Math.max(...byStart.keys()) + PERIOD_MS;
  const length = Math.max(MIN_PERIODS, (end - Math.min(...byStart.keys())) / PERIOD_MS);
  const startOf = (index: number): number => end - (length - index) * PERIOD_MS;
  const timeAt = (index: number): string => new Date(startOf(index)).toLocaleString(undefined, { timeStyle: 'short' });
  const chartOf = (barOf: (period: PeriodRow) => Bar, format: Chart['format'], className = ''): HTMLElement => {
    const bars = Array.from({ length }, (_, index) => {
      const period = byStart.get(startOf(index));
      const bar = period ? barOf(period) : { value: 0, title: '' };
      return { ...bar, title: `${timeAt(index)}: ${bar.title}` };
    });
    const description = bars.flatMap(({ value, title }) => (value > 0 ? title : [])).join('; ') || 'None';
    return barChart({ bars, description, xLabels: [0, length / 2, length].map(timeAt), format, className });
  };
  const latency = ({ medianMs, p95Ms }: PeriodRow): Bar => ({
    value: p95Ms ?? 0,
    part: medianMs ?? 0,
    title: `median ${duration(medianMs)}, p95 ${duration(p95Ms)}`,
  });
  const failed = ({ failures, outcomes }: PeriodRow): Bar => {
    const value = outcomes ? (100 * (failures ?? 0)) / outcomes : 0;
    return { value, part: value, title: `${wholeNumber(failures ?? 0)} of ${wholeNumber(outcomes ?? 0)} failed` };
  };
  const step = `in each ${timeSpan(PERIOD_MS)}`;
  return h(
    'div',
    { class: 'columns' },
    periods.some(({ p95Ms }) => p95Ms !== null) &&
      card(
        ['Latency over time ', h('small', {}, `p95 ${step}`), h('small', { class: 'key medians' }, 'median')],
        chartOf(latency, bound, 'medians'),
      ),
    periods.some(({ outcomes }) => outcomes !== null) &&
      card(
        ['Failure rate over time ', h('small', {}, step)],
        chartOf(failed, (value) => `${value}%`),
      ),
  );
}

const bound = (ms: number): string => (ms < 1000 ? `${ms} ms` : `${ms / 1000} s`);

export function latencyChart(histogram: number[][]): HTMLElement {
  const stride = Math.ceil(histogram.length / MAX_X_LABELS);
  const bars = histogram.map(([ms, value]) => ({ value, title: `${counted(value, 'request')} up to ${bound(ms)}` }));
  return barChart({
    bars,
    description: bars.map(({ title }) => title).join(', '),
    xLabels: histogram.map(([ms], index) => (index % stride === Math.floor((stride - 1) / 2) ? `≤${bound(ms)}` : '')),
    className: 'histogram',
    xTitle: 'Requests by duration',
    format: wholeNumber,
  });
}
