import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { cli, fromLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';

const folder = useFolder();
const sign = (...args: string[]) => cli(['sign', ...args], '', folder.path);

test("fragments are shared, a file's own first, and a folder's other files are skipped", async () => {
  folder.write('app/a.graphql', 'query A { ...Card ...Own } { ...Own } fragment Own on Q { a }');
  folder.write('app/b.gql', Buffer.from('\uFEFFmutation B { ...Own }\r\nfragment Own on Q { b }', 'utf16le'));
  folder.write('app/parts/card.graphql', '# é\nfragment Card on Q { ...Deep } fragment Deep on Q { d }');
  folder.write('app/schema.graphql', 'type Query { a: Int }');
  folder.write('app/package.json', { name: 'app', scripts: { x: 'echo {' } });
  folder.write('app/node_modules/x.graphql', '{');
  folder.write('app/z\x1b.json', { 'sha256:1': 'query M { m }' });
  expect(await sign('app')).toMatchObject({
    code: 0,
    err: '',
    out: [
      `${signature('{ ...on Q { ...on Q { d } a } }')}\tA\tapp/a.graphql`,
      `${signature('{ ...on Q { a } }')}\t-\tapp/a.graphql`,
      `${signature('mutation { ...on Q { b } }')}\tB\tapp/b.gql`,
      `${signature('{ m }')}\tM\tapp/z\\u001b.json\tsha256:1\n`,
    ].join('\n'),
  });
});

test('each failure is reported, and the rest is still signed', async () => {
  folder.write('bad/1.graphql', 'query Broken {\n  a(b: "SECRET" }');
  folder.write('bad/2.graphql', 'query Lost { ...Gone } query Doubt { ...Twice } query Fine { ...Same }');
  folder.write('bad/3.graphql', 'fragment Twice on Q { a } fragment Same on Q { s }');
  folder.write('bad/4.graphql', 'fragment Twice on Q { b } fragment Same on Q {\n  s # again\n}');
  const { code, out, err } = await sign('bad', 'nowhere', 'app/schema.graphql');
  expect([code, out]).toEqual([1, `${signature('{ ...on Q { s } }')}\tFine\tbad/2.graphql\n`]);
  expect(err.trim().split('\n')).toEqual([
    'bad/1.graphql:2:17: Syntax Error: Expected Name, found "}".',
    'nowhere: There is no such file or folder.',
    expect.stringContaining('app/schema.graphql:1:1: The document holds a schema'),
    expect.stringContaining('bad/2.graphql: Lost: Fragment "Gone" is not defined'),
    expect.stringContaining('"Twice" differs between bad/3.graphql and bad/4.graphql'),
  ]);
});

test('--json has the fields of /normalize, and standard input is read', async () => {
  const { out } = await cli(['sign', '--json', '--algorithm', 'merged', '--lenient'], 'query Q { a a() }');
  expect(fromLines(out)).toMatchObject([
    {
      signature: signature('{a}'),
      algorithm: 'merged',
      operationType: 'query',
      operationName: 'Q',
      normalized: 'query{a}',
      file: '-',
    },
  ]);
});

test('a file name cannot inject terminal escapes, in an error or in JSON', async () => {
  folder.write('odd/bad\x1b[2J.graphql', '{');
  folder.write('odd/good\x9b\u202e.graphql', '{ a }');
  const { out, err } = await sign('--json', 'odd');
  expect(err).toContain('odd/bad\\u001b[2J.graphql:1:2');
  expect(out).toContain('"odd/good\\u009b\\u202e.graphql"');
});

test('code gives its line, and what it leaves out is counted without failing, unless its file is named', async () => {
  folder.write('mixed/Lend.tsx', 'export const LEND = gql`\n  mutation Lend { lend { ok } }\n`;');
  folder.write('mixed/built\x1b.js', `const q = (field) => gql\`{ a(b: "SECRET") \${field} }\`;`);
  folder.write('mixed/job.py', 'QUERY = """query Job { job }"""');
  const [inFolder, named, unknownClient] = await Promise.all([
    sign('--client', 'urql', 'mixed'),
    sign('--json', 'mixed/Lend.tsx', 'mixed/built\x1b.js'),
    sign('--client', 'relay', 'mixed'),
  ]);
  expect(inFolder).toMatchObject({
    code: 0,
    out: `${signature('mutation { lend { ok __typename } }')}\tLend\tmixed/Lend.tsx:2\n`,
    err: [
      'mixed/job.py: It seems to hold operations, but its language is not read.',
      'mixed/built\\u001b.js:1: The document is built at run time, so its text is not known.',
      'Signed 1 operation. Not accounted for: 1 unresolved document, 1 file in other languages or formats.\n',
    ].join('\n'),
  });
  expect([named.code, fromLines(named.out)]).toMatchObject([1, [{ file: 'mixed/Lend.tsx', line: 2 }]]);
  expect(unknownClient).toMatchObject({
    code: 2,
    err: expect.stringContaining('--client must be one of: apollo, urql.'),
  });
});
