import { expect, test } from 'vitest';
import { toLines } from '../support/cli.js';
import { digest } from '../support/logs.js';

test('a line or a batch item that failed is unaccounted, unless no server could run it', async () => {
  const log = toLines([
    { documentId: 'unknown' },
    { body: [{ query: '{ a }' }, { documentId: 'other' }, { query: '{' }] },
    { graphql_signature: '-', graphql_signature_error: 'Overloaded' },
  ]);
  const { total, unaccounted, unaccountedBy, invalidBy } = await digest(log);
  expect({ total, unaccounted, unaccountedBy, invalidBy }).toEqual({
    total: 1,
    unaccounted: 3,
    unaccountedBy: { PersistedQueryOnly: 2, Overloaded: 1 },
    invalidBy: { SyntaxError: 1 },
  });
});

test('a line that could not be read is unaccounted, unless it plainly holds no request', async () => {
  const cut = '{"query":"{ b \n';
  const { total, unaccounted, unaccountedBy } = await digest(
    toLines([{ query: '{ a }' }, { msg: 'Started' }]) + cut.repeat(2),
  );
  expect({ total, unaccounted, unaccountedBy }).toEqual({
    total: 1,
    unaccounted: 2,
    unaccountedBy: { DamagedRecord: 2 },
  });
});

test('a request with no body stays unaccounted when --field names the URL, whatever its method is called', async () => {
  const log = toLines([{ u: '/graphql?query={a}' }, { u: '/graphql', verb: 'POST' }, { u: '/health' }]);
  expect(await digest(log, 1000, { paths: { request: 'u' } })).toMatchObject({
    total: 1,
    unaccountedBy: { BodyNotLogged: 1 },
  });
});

test('a batch that a record has twice counts once, but an item that a batch has twice counts twice', async () => {
  const batch = [{ query: '{ a }' }, { query: '{ a }' }];
  expect((await digest(toLines([{ status: 200, sent: batch, parsed: { items: batch } }]))).total).toBe(2);
});

test.for([
  { log: 'only failures have a status', others: [{}, {}, {}], outcomes: 4 },
  { log: 'some successes have one too', others: [{ status: 200 }, {}, {}], outcomes: 2 },
])('if $log, one failure is a share of $outcomes', async ({ others, outcomes }) => {
  const log = toLines([{ status: 500 }, ...others].map((line) => ({ query: '{ a }', ...line })));
  expect((await digest(log)).operations).toMatchObject([{ count: 4, failures: 1, outcomes }]);
});
