import { execFileSync } from 'node:child_process';
import { parse, visit } from 'graphql';
import { expect, test } from 'vitest';
import { analyze, normalize, signature } from '../../src/index.js';
import { failure } from '../support/failure.js';
import { times } from '../support/hostile.js';
import { ROOT } from '../support/process.js';

test('analyze gives everything at once', () => {
  expect(analyze('mutation Save { b a ...Gone }')).toEqual({
    signature: signature('mutation { a b }'),
    normalized: 'mutation{a b}',
    operationType: 'mutation',
    operationName: 'Save',
    warnings: [{ code: 'UnknownFragment', message: 'Fragment "Gone" is spread but not defined.' }],
  });
});

test.each(['structural', 'bluejay', 'apollo', 'apollo-enhanced'] as const)(
  'a DocumentNode gives what its text does under %s',
  (algorithm) => {
    const text =
      '"About" query A($v: [T] = [1]) { b: a(x: """y""" z: {k: 1.5}) ...F } query B { b } fragment F on T { c }';
    const options = { algorithm, operationName: 'A' };
    for (const noLocation of [false, true])
      expect(analyze(parse(text, { noLocation }), options)).toEqual(analyze(text, options));
  },
);

test('a DocumentNode that was changed after parsing is signed as it is now', () => {
  const changed = visit(parse('{ a b }'), { Field: ({ name }) => (name.value === 'b' ? null : undefined) });
  expect(normalize(changed)).toBe('query{a}');
});

test('errors list the first 100 operations', () => {
  const document = `{a} ${times(150, (n) => `query Q${n}{a}`)}`;
  const operations = times(100, (n) => `Q${n}`).split(' ');
  expect(failure(document)).toMatchObject({ name: 'SignatureError', code: 'AmbiguousOperation', operations });
  expect(failure(document, { operationName: 'Q' })).toMatchObject({ code: 'OperationNotFound', operations });
  expect(analyze(document, { operationName: 'Q149' }).operationName).toBe('Q149');
});

test.each([
  [7, undefined, 'must be a string'],
  [null, undefined, 'or a DocumentNode'],
  [{ kind: 'Field' }, undefined, 'or a DocumentNode'],
  [{ kind: 'Document', definitions: [7] }, undefined, 'cannot be printed'],
  ['{a}', 'Name', 'must be an object'],
  ['{a}', { operationName: 7 }, '"operationName" must be'],
  ['{a}', { algorithm: 'toString' }, 'one of: structural, merged, bluejay, apollo'],
])('refuses the arguments %j, %j', (document, options, message) => {
  expect(failure(document as never, options as never)).toMatchObject({
    code: 'InvalidRequest',
    message: expect.stringContaining(message),
  });
});

test('the package can be required, and loads no server', () => {
  const script = `
    const { normalize } = require('graphql-signature');
    const server = Object.keys(require.cache).filter((path) => /node_modules.(fastify|pino|prom-client)/.test(path));
    console.log(normalize('{ b a }'), server.length);`;
  expect(execFileSync(process.execPath, ['--no-warnings', '-e', script], { cwd: ROOT, encoding: 'utf8' })).toBe(
    'query{a b} 0\n',
  );
});
