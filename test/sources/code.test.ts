import { describe, expect, test } from 'vitest';
import { useProjects } from './project.js';

const find = useProjects();
const RUN_TIME = 'The document is built at run time, so its text is not known.';

test.each([
  ['a.js', 'const a = <A q={gql`{ a }`} />;'],
  ['a.js', '// @flow\nopaque type T = {| a: ?string |}; f<T>((gql`{ a }`: any));', 2],
  ['a.js', '// é😀\nexport default component A(b: B) renders C { return use(/* GraphQL */ `{ a }`, b as D); }', 2],
  ['a.jsx', "const F = 'b';\nconst G = 'a'; hook useA(F: string) { return gql`{ #{G} }` as T; } <p />", 2],
  ['a.js', 'component A() {\r\rreturn gql`{ a }`; }', 3],
  ['a.js', 'const q = match (kind) { 1 => gql`{ a }`, _ => null };'],
  ['a.ts', '@Component() class A { constructor(@Inject(B) private b: B) {} q = <Doc>gql<T>`{ a }`; }'],
  ['a.tsx', 'const q = /* GraphQL */ `{ a }` as const; export default () => <p />;'],
  ['a.mts', 'await client.request(`#graphql\n\n { a }`);', 3],
  ['a.cjs', "const q = Apollo.gql('{ ' + 'a }'); return;"],
  [
    'a.mjs',
    "import tag from 'graphql-tag'; import { gql as g } from 'urql'; tag`{ ...F }`; g`fragment F on Q { a }`",
    1,
    '...on Q{a}',
  ],
  ['a.jsx', 'admin.graphql(`#graphql\n{ a }`, { variables });', 2],
  ['a.cts', "const TEXT = 'query A { a }';\ngql(TEXT);", 2],
  [
    'a.vue',
    '<!-- <script>gql`{ b }`</script> -->\n<script>const F = "a"</script><script setup lang="ts" generic="T extends A<B>">\ngql`{ #{F} }` as T</script>',
    3,
  ],
  [
    'a.svelte',
    '<script type="application/ld+json">{"a": 1, "b": 2}</script>\r\n<script>\r\n$: q = gql`{ a }`</script>{#if a}',
    3,
  ],
  ['a.js', 'gql`\n  # query A { a }\n  fragment F on Q { b }\n  query A { a }`', 4],
])('%s: %s', async (file, code, line = 1, selections = 'a') => {
  expect(await find({ [file]: code })).toMatchObject({ found: [`${file}:${line} query{${selections}}`], said: [] });
});

test('what is no operation is passed over in silence', async () => {
  const code = [
    "import { graphql } from 'graphql'; graphql(schema, source);",
    '// gql`{ a }`',
    "interface Generated { '#graphql\\n query A { a }': Types }",
    "server.graphql(request); server.graphql('/api'); gql({ url });",
    'gql`type Query { a: #{type} }`; gql`"About A" type A { a: Int }`; gql``;',
    "t('{count} of {total}'); sql`query a`;",
  ];
  expect(await find({ 'a.ts': code.join('\n'), 'broken.js': 'if (' })).toMatchObject({ found: [], said: [] });
});

describe('interpolation', () => {
  const QUERY = 'gql`{ ...F } #{F}`';
  const decoy = { 'other/decoy.ts': 'gql`fragment F on Q { decoy }`' };
  const fragment = 'gql`fragment F on Q { a }`';

  test.each([
    ["import { F } from './f.js'", { 'f.ts': `export const F = ${fragment}` }],
    ["import F from './f'", { 'f/index.tsx': `export default ${fragment}` }],
    [
      "import { G as F } from './g'",
      {
        'g.js': "export * from './g'; export * from './h'",
        'h.js': "export { F as G } from './f'",
        'f.js': `const F = ${fragment}; export { F }`,
      },
    ],
    [
      "import * as all from './f'; const { F } = all.parts",
      { 'f.ts': `export const parts = { F: ${fragment} } as const` },
    ],
    ["const { F } = require('./f')", { 'f.js': `module.exports = { F: ${fragment} }` }],
    ["const F = require('./f').F", { 'f.js': `exports.F = ${fragment}` }],
    ["import F from './f.graphql'", { 'f.graphql': 'fragment F on Q { a }' }],
    [
      "import { F } from '~/f'",
      {
        'tsconfig.json': '{ "compilerOptions": { "paths": { "~/*": ["./lib/*"] } }, }',
        'lib/f.ts': `export const F = ${fragment}`,
      },
    ],
  ])('%s', async (statement, files) => {
    const result = await find({ 'a.ts': `${statement}; ${QUERY}`, ...files, ...decoy });
    expect(result).toMatchObject({ found: ['a.ts:1 query{...on Q{a}}'], said: [] });
  });

  test("an import is followed outside the given paths, without taking that file's operations", async () => {
    const files = { 'a.ts': `import { F } from './f'; ${QUERY}`, 'f.ts': `export const F = ${fragment}; gql\`{ b }\`` };
    expect(await find(files, ['a.ts'])).toMatchObject({ found: ['a.ts:1 query{...on Q{a}}'], said: [] });
  });

  test('a fragment is found by name if it is not interpolated, or cannot be followed', async () => {
    const files = { 'a.ts': 'gql`{ ...F } #{Card.fragments.f}`;\ngraphql(`{ b ...F }`)', 'f.ts': fragment };
    expect((await find(files)).found).toEqual(['a.ts:1 query{...on Q{a}}', 'a.ts:2 query{b ...on Q{a}}']);
  });

  test("gql.tada's list of fragments decides among namesakes", async () => {
    const files = {
      'a.ts': "import { F } from './f'; graphql(`{ ...F }`, [F])",
      'f.ts': `export const F = ${fragment}`,
    };
    expect((await find({ ...files, ...decoy })).found).toEqual(['a.ts:1 query{...on Q{a}}']);
  });

  test('constants are copied in, from the nearest scope, and are no operations themselves', async () => {
    const code = [
      'const N = 5, SET = /* GraphQL */ `{ b\n\n c }`, X = "outer";',
      'function f() { const X = "inner"; return gql`fragment F on Q { a #{SET} }',
      '  { #{X}(n: #{N}) ...F }`; }',
    ];
    expect(await find({ 'a.js': code.join('\n') })).toMatchObject({
      found: ['a.js:5 query{inner(n:) ...on Q{a{b c}}}'],
      said: [],
    });
  });

  test('a fragment that is interpolated twice is sent once', async () => {
    const { operations } = await find({ 'a.js': 'const F = "fragment F on Q { a }"; gql`{ ...F } #{F} #{F}`' });
    expect(operations.map(({ document }) => document.match(/fragment/g)?.length)).toEqual([1]);
  });
});

describe('what only running the code would tell', () => {
  test.each([
    'gql`{ #{fields()} }`',
    'const X = "a"; (X) => gql`{ #{X} }`',
    'const X = "a"; for (const X of list) gql`{ #{X} }`',
    'let X = "a"; gql`{ #{X} }`; function f() { X += " b" }',
    'const O = { x: "a" }; O.x = y; gql`{ #{O.x} }`',
    'const O = { x: "a", ...rest }; gql`{ #{O.x} }`',
    'var X = "a"; if (y) { var X = "b" } gql`{ #{X} }`',
    'const A = B, B = A; gql`{ #{A} }`',
    'const A = `a #{A}`; gql`{ #{A} }`',
    'gql`#{kind} { a }`',
    'gql`#{kind} Name { a }`',
    'gql`#{operation} fragment F on Q { a }`',
    'gql(text)',
  ])('%s', async (code) => {
    expect(await find({ 'a.js': code })).toMatchObject({
      found: [],
      said: [`unresolved a.js:1: ${RUN_TIME}`],
      unaccounted: { unresolved: 1, unreadable: 0, unsupported: 0 },
    });
  });

  test('is an error only in a file that was named', async () => {
    expect((await find({ 'a.js': 'gql(text)' }, ['.', 'a.js'])).said).toEqual([`unresolved! a.js:1: ${RUN_TIME}`]);
  });

  test('a namesake does not stand in for a fragment that is built at run time', async () => {
    const files = {
      'a.js': 'const F = gql`fragment F on Q { #{x} }`;\ngql`{ ...F } #{F}`',
      'b.js': 'gql`fragment F on Q { b }`',
    };
    expect(await find(files)).toMatchObject({
      found: [],
      said: [
        `unresolved a.js:1: ${RUN_TIME}`,
        'unresolved a.js:2: unnamed operation: The text of fragment "F" in a.js is not known.',
      ],
    });
  });

  test.each([
    ['""', undefined, 40],
    ['"a "', { selections: 100, textBytes: 100, tokens: 100 }, 8],
  ])('doubling %s again and again is stopped', async (seed, limits, times) => {
    const doublings = Array.from({ length: times }, (_, n) => `const S${n + 1} = S${n} + S${n};`).join('');
    const { said } = await find({ 'a.js': `const S0 = ${seed}; ${doublings} gql\`{ a #{S${times}} }\`` }, ['.'], {
      limits,
    });
    expect(said).toEqual(['unresolved a.js:1: The document is too large once its interpolations are filled in.']);
  });
});

test('errors give the line and quote no literal', async () => {
  const { said } = await find({
    'a.js': '\ngql`\n  { a(b: "SECRET" }`',
    'b.ts': 'gql`{ a }`;\nconst x = "SECRET',
    'c.js': `gql(${'['.repeat(20_000)})`,
    'c2.js': 'gql`{ a }`;\nconst x = "SECRET',
    'c3.js': 'const a = match (x) { 1 => gql`{ a }` };\n\nconst x = "SECRET',
    'd.vue': '<page-query>\nquery A { a }\n</page-query>',
  });
  expect(said).toEqual([
    'unreadable b.ts: The code cannot be parsed: it has a syntax error, or unknown syntax, at line 2.',
    'unreadable c.js: The code cannot be parsed: it is nested too deeply.',
    'unreadable c2.js: The code cannot be parsed: it has a syntax error, or unknown syntax, at line 2.',
    'unreadable c3.js: The code cannot be parsed: it has a syntax error, or unknown syntax, at line 3.',
    'unresolved d.vue: It seems to hold operations outside its scripts, which are not read.',
    'unresolved a.js:3: Syntax Error: Expected Name, found "}".',
  ]);
});

describe('Relay', () => {
  const tag = "import { graphql } from 'react-relay';\ngraphql`query ShelfQuery { shelf { label } }`";
  const SENT = 'query ShelfQuery {\n  shelf {\n    label\n    id\n  }\n}\n';
  const generated = (id: string | null, text: string | null) =>
    `const node = ${JSON.stringify({ params: { id, name: 'ShelfQuery', operationKind: 'query', text } })};`;
  const AS_WRITTEN = 'ShelfQuery: It is taken as written, but Relay sends another text.';

  test('a generated text replaces the nearest tag of its name, and --client leaves Relay alone', async () => {
    const files = {
      'one/Shelf.js': tag,
      'two/Shelf.js': tag,
      'two/__generated__/ShelfQuery.graphql.js': generated(null, SENT),
    };
    const { found, said, operations, root } = await find(files, ['.'], { client: 'apollo' });
    expect(found).toEqual(['one/Shelf.js:2 query{shelf{label}}', 'two/Shelf.js:2 query{shelf{id label}}']);
    expect(said).toEqual([expect.stringContaining(`unresolved one/Shelf.js:2: ${AS_WRITTEN}`)]);
    expect(operations[1].generatedFile).toBe(`${root}two/__generated__/ShelfQuery.graphql.js`);
  });

  test('a persisted operation needs its manifest', async () => {
    const files = { 'Shelf.js': tag, 'made/Q.graphql.ts': generated('ab12', null), 'ids.json': { ab12: SENT } };
    expect(await find(files)).toMatchObject({ found: ['ids.json query{shelf{id label}}'], said: [] });
    expect((await find(files, ['Shelf.js', 'made'])).said[0]).toContain(AS_WRITTEN);
    expect((await find(files, ['made'])).said).toEqual([expect.stringContaining('Relay has persisted it')]);
  });
});

test.each(['component A', 'hook useA', 'export default component A'])(
  'a parameter of `%s` hides an outer constant',
  async (head) => {
    const { said } = await find({ 'a.js': `const F = 'a';\n${head}(F: string) { return gql\`{ #{F} }\`; }` });
    expect(said).toEqual([`unresolved a.js:2: ${RUN_TIME}`]);
  },
);

test.each([
  ['graphql(`fragment F on Q @_unmask { a }`)', 'fragment F on Q { a }'],
  ['gql(`# A {note}\n fragment F on Q @b @_unmask @_unmasked { a }`)', 'fragment F on Q @b @_unmasked { a }'],
  ['gql`fragment F on Q @_unmask { a }`', 'fragment F on Q @_unmask { a }'],
])("only gql.tada's calls lose @_unmask: %s", async (fragment, sent) => {
  const { operations } = await find({ 'a.ts': `const F = ${fragment}; graphql('{ ...F }', [F])` });
  expect(operations.map(({ document }) => document.replace(/\s+/g, ' '))).toEqual([`{ ...F } ${sent}`]);
});

describe('Houdini', () => {
  const QUERY = 'query Lamps { lamps { watts } }';

  test.each([
    ['a.svelte:1', { 'a.svelte': `<script>import { graphql } from '$houdini'; graphql(\`${QUERY}\`)</script>` }],
    ['a.tsx:1', { 'a.tsx': `import { graphql as g } from '$houdini/runtime'; g\`${QUERY}\`` }],
    ['src/+page.gql', { 'src/+page.gql': QUERY }],
    ['src/lib/a.graphql', { 'houdini.config.js': '', 'package.json': {}, 'src/lib/a.graphql': QUERY }],
  ])('%s is signed as written, and is unaccounted', async (location, files) => {
    expect(await find(files, ['.'], { client: 'apollo' })).toMatchObject({
      found: [`${location} query{lamps{watts}}`],
      said: [expect.stringContaining(`unresolved ${location}: Lamps: It is taken as written, but Houdini adds`)],
    });
  });

  test('owns neither a manifest nor another package', async () => {
    const files = { 'houdini.config.js': '', 'ids.json': { ab12: QUERY }, 'b/package.json': {}, 'b/a.gql': QUERY };
    expect(await find(files)).toMatchObject({ operations: { length: 2 }, said: [] });
  });
});
