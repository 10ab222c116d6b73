// A digest as one page in the look of /traffic, with no script and no other file.

import { readFileSync } from 'node:fs';
import type { AllOutcomes } from '../../operations/outcomes.js';
import type { BaselineRow, Report, ReportRow } from '../../operations/report.js';
import type { Timings } from '../../operations/timings.js';
import {
  chartPoints,
  counted,
  deprecatedHeadline,
  duration,
  percent,
  usersOf,
  wholeNumber,
} from '../../util/format.js';
import { indent } from '../../util/indent.js';
import type { Ranking } from './ranking.js';

const CHART_SHARES = Array.from({ length: 50 }, (_, index) => 0.01 + index * 0.02);
const MAX_GONE_ROWS = 100;
const OWN_STYLE = '.columns { padding-left: 1rem; } .heading { padding-top: 0.8rem; } .detail { padding-left: 1rem; }';

class Markup {
  constructor(readonly text: string) {}
}

type Part = Markup | Markup[] | string | false;

/** A string is always escaped. */
function html(literals: TemplateStringsArray, ...parts: Part[]): Markup {
  const write = (part: Part): string =>
    typeof part === 'string'
      ? part.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`)
      : [part || []]
          .flat()
          .map(({ text }) => text)
          .join('');
  return new Markup(String.raw({ raw: literals }, ...parts.map(write)));
}

function asset(path: string): string {
  return readFileSync(new URL(`../../pages/${path}`, import.meta.url), 'utf8');
}

function chart(timings: Timings | undefined): Part {
  if (!timings?.count) return false;
  const points = chartPoints(timings.percentiles(CHART_SHARES));
  return html`<svg class="chart" viewBox="0 0 100 20" preserveAspectRatio="none" role="img" aria-label="Durations, from the 1st to the 99th percentile"><polygon points="0,20 ${points} 100,20"/><polyline points="${points}"/></svg>`;
}

function identity({ names, signature, summary }: BaselineRow, tags: (string | null | undefined)[]): Markup {
  const marks = tags.flatMap((tag) => (tag ? [html` <span class="tag ${tag}">${tag}</span>`] : []));
  return html`<span class="identity"><span><strong class="${names.length > 0 ? 'name' : 'unnamed'}">${names.join(', ') || 'unnamed'}</strong>${marks}</span>
<span class="about"><code class="hash">${signature.slice(0, 8)}</code> ${summary}</span></span>`;
}

function operation(row: ReportRow, largestShare: number, timings: Timings | undefined): Markup {
  const before = row.change === 'slower' ? ` (was ${duration(row.medianMsBefore)})` : '';
  const facts = `Total ${duration(row.totalMs)} · median ${duration(row.medianMs)}${before} · p95 ${duration(row.p95Ms)} · p99 ${duration(row.p99Ms)}`;
  return html`<li><details><summary class="columns">${identity(row, [row.operationType, row.change])}
<span class="share"><span class="track"><span class="fill" style="width: ${percent(row.share, largestShare).replace('<', '')}"></span></span><span class="percent">${percent(row.share, 1)}</span></span>
<span class="number">${wholeNumber(row.count)}</span><span>${chart(timings)}</span><span class="number seen">${row.medianMs !== null && duration(row.medianMs)}</span></summary>
<div class="detail"><p><code class="signature">${row.signature}</code></p>${row.totalMs !== null && html`<p class="facts">${facts}</p>`}
<pre>${row.normalized === null ? 'The log holds only its signature.' : indent(row.normalized).join('\n')}</pre></div></details></li>
`;
}

function figures({ total, totalMs, lines }: Report, { table, timings }: Ranking): Markup {
  const time = html`<section class="card"><h2>Total time</h2><strong>${duration(totalMs)}</strong>${chart(timings)}</section>`;
  return html`<div class="figures"><section class="card"><h2>Signed requests</h2><strong>${wholeNumber(total)}</strong><p>${counted(table.entries.size, 'operation')}</p></section>
${totalMs !== null && time}<section class="card"><h2>Not signed</h2><strong>${percent(lines.failed, lines.failed + lines.signed)}</strong>
<p>${counted(lines.failed, 'line')} failed, and ${wholeNumber(lines.passedOver)} held no request.</p></section></div>`;
}

function goneList(gone: BaselineRow[]): Part {
  const items = gone
    .slice(0, MAX_GONE_ROWS)
    .map(
      (one) =>
        html`<li class="columns">${identity(one, ['gone'])}<span></span><span class="number">${wholeNumber(one.count)}</span></li>`,
    );
  return (
    gone.length > 0 &&
    html`<section class="card"><h2 class="columns heading">${counted(gone.length, 'operation')} gone</h2><ol class="operations">${items}</ol></section>`
  );
}

function deprecatedList({ deprecated, deprecatedNotSeen = [], unaccounted }: Report): Part {
  if (!deprecated) return false;
  const items = deprecated.map(
    (use) =>
      html`<li><code>${use.coordinate}</code><span class="number">${counted(use.count, 'request')}</span><span class="about">${usersOf(use, 10)}</span><span class="about">${use.reason}</span></li>`,
  );
  return html`<details class="card deprecated" open><summary><h2>${deprecatedHeadline(deprecated, deprecatedNotSeen)}</h2></summary>
<ol class="operations">${items}</ol>${unaccounted > 0 && html`<p class="rest">The fields of ${counted(unaccounted, 'request')} are unknown.</p>`}</details>`;
}

export function asHtml(report: Report, ranking: Ranking): string {
  const { operations, other, totalMs, algorithm, gone = [] } = report;
  const isTimed = totalMs !== null;
  const icon = `data:image/svg+xml,${encodeURIComponent(asset('playground/icon.svg'))}`;
  const rows = operations.map((row) =>
    operation(
      row,
      operations[0].share,
      (ranking.table.entries.get(row.signature)?.outcomes as AllOutcomes | undefined)?.timings,
    ),
  );
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>graphql-signature digest</title><link rel="icon" href="${icon}">
<style>${new Markup(asset('shared/style.css') + asset('traffic/style.css') + OWN_STYLE)}</style></head>
<body><header><div><h1><img src="${icon}" alt="" width="28" height="28">graphql-signature</h1>
<p>The operations of a log by ${isTimed ? 'total time' : 'count'}, under the algorithm ${algorithm ?? 'that made them'}.</p></div></header>
<main>${figures(report, ranking)}
<section class="card" aria-label="Operations"><div class="columns heading" aria-hidden="true"><span>Operation</span><span>Share</span><span class="number">Requests</span><span>${isTimed && 'Fast to slow'}</span><span class="number">${isTimed && 'Median'}</span></div>
<ol class="operations">${rows}</ol>
<p class="rest">${other.count > 0 ? `All others: ${counted(other.count, 'request')}, ${percent(other.share, 1)}.` : 'That is all of them.'}</p></section>
${goneList(gone)}${deprecatedList(report)}</main></body></html>
`.text;
}
