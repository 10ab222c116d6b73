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
