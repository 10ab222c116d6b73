// What `digest` makes of text that came from a log, a schema or an earlier report.

import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { asText } from '../../src/cli/digest/text.js';
import { reportPage } from '../../src/cli/report-page.js';
import type { Report } from '../../src/traffic/answers/report.js';
import { toLines } from '../support/cli.js';
import { digest } from '../support/logs.js';

const report: Report = await digest(toLines([{ query: '{ a }' }]));
const [row] = report.operations;
const withName = (name: string): Report => ({ ...report, operations: [{ ...row, names: [name] }] });
/** An element's text ends at its first end tag, as it does for a browser. */
const textOf = (page: string, tag: string, attributes = '') =>
  page.split(`<${tag}${attributes}>`)[1].split(`</${tag}>`)[0];

test.each(['</script><img src=x>', '<!--<script>', "$& $` $' $$"])('the name %s stays data in the page', (name) => {
  const data = textOf(reportPage(withName(name), [], undefined), 'script', ' type="application/json" id="report"');
  expect(data).not.toContain('<');
  expect(JSON.parse(data).operations[0].names).toEqual([name]);
});

test("the page's policy allows only its own script and style", () => {
  const page = reportPage(report, [], undefined);
  const hashOf = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  expect(/<meta http-equiv="Content-Security-Policy" content="(.*?)">/.exec(page)?.[1].split('; ')).toEqual([
    "default-src 'none'",
    `script-src ${hashOf(textOf(page, 'script', ' type="module"'))}`,
    `style-src ${hashOf(textOf(page, 'style'))}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ]);
});

test('a name or a summary cannot inject terminal escapes or lines', () => {
  const gone = [{ ...row, names: [], summary: 'b\nc' }];
  const short = row.signature.slice(0, 12);
  expect(asText({ ...withName('\x1b[2J\u202e'), gone }).split('\n')).toEqual([
    ' share  count  signature     operation',
    `100.0%      1  ${short}  \\u001b[2J\\u202e { a }`,
    '',
    `[gone] ${short}  { b\\u000ac }`,
    '',
  ]);
});

test('the reason for a deprecation cannot inject terminal escapes or lines', () => {
  const use = { coordinate: 'Query.a', verdict: 'used', count: 1, operationCount: 0 } as const;
  const deprecated = [{ ...use, reason: 'Use\x1b[2J\nb.', operations: [], clients: [] }];
  expect(asText({ ...report, deprecated }).split('\n')).toContain(`${' '.repeat(14)}Use\\u001b[2J\\u000ab.`);
});
