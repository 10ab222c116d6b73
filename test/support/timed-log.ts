// A small log with durations, which the tests of `digest` share.

import { readFileSync } from 'node:fs';
import { signature } from '../../src/index.js';
import { toLines } from './cli.js';

export const [FAST, SLOW, HELD] = ['{ fast(a: 1) }', '{ slow }', '{ held }'].map((query) => signature(query));
export const LOG = toLines([
  ...Array.from({ length: 100 }, (_, index) => ({
    query: `query Fast { fast(a: "SECRET${index}") }`,
    took: { s: (index + 1) / 1000 },
  })),
  { query: '{ slow }', took: { s: '9' } },
  { graphql_signature: `${HELD},-,${HELD}`, graphql_operation_name: 'Held,-,<b>', took: { s: 1.425 } },
  { query: '{ slow }' },
  { query: '{' },
]);
/** The report inside a page. It ends at the first `<`, as it could for a browser. */
export const reportIn = (page: string) => JSON.parse(/id="report">([^<]*)/.exec(readFileSync(page, 'utf8'))?.[1] ?? '');
export const TIMED = ['digest', '--duration', 'took.s', '--duration-unit', 's'];
