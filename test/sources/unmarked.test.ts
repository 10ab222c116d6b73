import { parse } from 'graphql';
import { describe, expect, test } from 'vitest';
import { useProjects } from './project.js';

const find = useProjects();
const IN_STRING = 'A string seems to be an operation. Put /* GraphQL */ before it to have it read.';

test.each([
  'const P = `fragment P on Lamp { watts }`; send(`#{P}\n query Lamp { lamp { ...P } }`)',
  'send(`#{parts()} query Lamp { lamp { ...P } }`)',
  'send(`fragment P on Lamp { watts } query Lamp { lamp { ...P } }`)',
  'send(`fragment P on Lamp { watts } { lamp { ...P } }`)',
  'send(`# The lamp\n{ lamp { watts } }`)',
  "send('# The lamp\\nquery Lamp { lamp }')",
  'send(`#{parts}\n{ lamp { ...P } }`)',
  'send(`#{kind} Lamp { lamp { watts } }`)',
  'send(`query #{name}(#{variables}) { lamp }`)',
  'send(`query Lamp(\n # Which\n $id: ID) { lamp }`)',
  'send(`{ ping lamp { watts } }`)',
  'send(`query Lamp(#{first}, #{second}) { lamp }`)',
  'send(`query Lamp(#{first}, $id: ID) @cached { lamp }`)',
  'send(`query Lamp { , lamp }`)',
  'send(`{ lamp(name: "}") { watts } }`)',
  String.raw`send('{ lamp(name: "5\\" wide") { watts } }')`,
  'send(`{ lamp(name: ":-{") { watts } }`)',
  'send(`{\n # lamp(id: 1) {\n lamp { watts } }`)',
  `send(\`# ${'Long. '.repeat(50)}\n{ lamp { watts } }\`)`,
  'send(`{ first: lamp(id: "#{id}") { #{fields} } }`)',
  'send(`{ lamp(#{list}) { watts } }`)',
  "send('{ ...on Query { ping } }')",
  "send('{lamp(id:1)}')",
  'send(`query Lamp #{variables} { lamp { watts } }`)',
  'send(`query\n# One\n# Two\nLamp { lamp { watts } }`)',
  'send(`{ lamp { watts } } # The end`)',
  'send(`{ lamp(id: #{id}, #{more}) { watts } }`)',
  'send(`{ lamps(where: { #{filter} }) { watts } }`)',
  "send('/api?query=%7B+lamp+%7B+watts+%7D+%7D')",
  "send('{ lamp(id: ' + id + ') ' + '{ watts } }')",
  'send(`query Lamp #{selections}`)',
  "post('/graphql', 'mutation Dim ' + selections)",
  "send(['query Lamp {', 'lamp', '}'].join(' '))",
  "let text = 'query {'; text += fields; text += '}'",
  String.raw`send('\uFEFF{ lamp { watts } }')`,
  "const PING = '{ ping }'",
  "request(url, '{ping}')",
  'request(url, `{ #{fields} }`)',
  "post({ query: '{ up: ping, version }' })",
  `send('{"query":"query Lamp { lamp { watts } }"}')`,
  `send('{"variables":{},"query":"{ping}"}')`,
  String.raw`send("{\"query\":\"{\\n lamp(id: \\\"1\\\") { watts } }\"}")`,
  "send('/api?query={lamp{watts}}')",
  "send('/api?query=%7Blamp%7Bwatts%7D%7D')",
  `JSON.parse('{"kind":"OperationDefinition"}')`,
])('the string in %s is reported', async (code) => {
  expect((await find({ 'a.js': code })).said).toEqual([`unresolved a.js:1: ${IN_STRING}`]);
});

test.each([
  ['a.astro', '---\nawait client.query({ query: gql`{ lamp { watts } }` });\n---'],
  ['a.astro', 'const q = graphql`#{operation}`'],
  ['a.gts', 'const q = gql<Data>`{ping}`;\n<template></template>'],
  ['a.html', '<script>fetch(url, { body: JSON.stringify({ query: "{ping}" }) })</script>'],
  ['a.html', '<script type="application/graphql">\n{ lamp { watts } }\n</script>'],
  ['a.html', '<p data-body="{&quot;query&quot;:&quot;{ lamp { watts } }&quot;}">'],
  ['a.rb', "Q = Client.parse <<-'GRAPHQL'\n  {\n    ping\n  }\nGRAPHQL"],
  ['a.rb', 'Q = Client.parse(<<~GQL)\n  # Lamps\n  { lamp { watts } }\nGQL'],
  ['a.rb', 'run <<~Q\n{ ...Parts }\nQ'],
  ['a.rb', 'run %q({ lamp { watts } })'],
  ['a.py', 'run(f"{{ lamp(id: {id}) {{ watts }} }}")'],
  ['a.py', 'text = "query Lamp {"\ntext += fields'],
  ['a.py', 'text = "query Lamp " + selections'],
  ['a.py', 'text = f"query Lamp {{"\ntext += fields'],
  ['a.java', String.raw`run("\uFEFF{ lamp { watts } }");`],
  ['a.py', 'run("""\n{\n  lamp { watts }\n}\n""")'],
  ['a.java', 'run("{ lamp(id: " + id + ") {" +\n " watts } }");'],
  ['a.kt', 'run("""query Lamp(#{\'$\'}id: ID) { lamp }""")'],
  ['a.sh', `curl -d '{"query": "{ lamp { watts } }"}'`],
  ['a.toml', 'query = "{ lamp { watts } }"'],
  ['a.hx', 'run("{ lamp { watts } }");'],
  ['bin/report', `curl -d '{"query": "{ lamp { watts } }"}'`],
  ['a.php', `run('{ lamp(id: ' . $id . ') { watts } }');`],
  ['a.go', 'Sprintf(`{ lamp(id: %q) { watts } }`, id)'],
  ['a.cs', 'Run(@"{ lamp(id: ""1"") { watts } }");'],
  ['a.lua', 'run([[{ lamp { watts } }]])'],
  ['a.http', 'POST /api\n\n{ lamp { watts } }'],
  ['a.yml', 'body: query Lamp { lamp { watts } }'],
  ['a.yml', 'body: >-\n  { lamp { watts } }'],
  ['a.yml', 'body: |\n  { lamp { watts } }\nnext: 1'],
  ['a.json', '{ "steps": [{ "body": "{ ping lamp { watts } }" }] }'],
])('%s with %j is reported', async (file, content) => {
  expect((await find({ [file]: content })).unaccounted).toEqual({ unresolved: 0, unreadable: 0, unsupported: 1 });
});

test.each([
  ['a.js', "graphql; t('{name}'); t('{{ name }}'); t('{ count } items'); t('{n, plural, one {item} other {items}}')"],
  ['a.js', 'graphql; css`#{Button} { color: red }`; css`a { b { color: red; } }`; css("{ color: red }")'],
  ['a.js', 'graphql; emit(`{ #{names} }`); emit("{ a, b }"); JSON.parse(\'{"a":{"b":1}}\')'],
  ['a.js', 'graphql; log(`query #{name} failed`); log("The subscription (monthly) ended")'],
  ['a.js', 'graphql; show("{ Object (" + keys + ") }")'],
  ['a.java', 'log("subscription ID " + id); log("query failed " + cause);'],
  ['a.go', '// Struct = "struct" "{" { Field } "}" .'],
  ['a.vue', '<template #default="{ item }"><p :class="{ active: on }">{{ query }}</p></template>'],
  ['a.svelte', '<p title="{ name }">{ name }</p><input value={query}><b class="query">{query}</b>'],
  ['a.html', '<style>a { color: red }</style><p>{{ name }}</p>'],
  ['a.py', 'query = f"{prefix}"  # See `graphql` {here}'],
  ['a.md', '`{ lamp { watts } }`'],
  ['a.class', '\0"{ lamp { watts } }"'],
  ['a.rs', 'fn new() -> Lamp<T>\n{\n Lamp { watts }\n}'],
  ['a.scss', '.query { color: red }'],
  ['a.swift', 'if kind == "a" { Group { content } }'],
  ['a.swift', 'if kind == "a" { show(item: b) }'],
  ['a.json', '{ "a": "{name}", "b": { "c": "{n, select, x {y} other {z}}" }, "d": 1 }'],
])('%s with %j is no operation', async (file, content) => {
  expect((await find({ [file]: content })).said).toEqual([]);
});

describe('a generated copy', () => {
  const QUERY = 'query Lamp { lamp { ...Parts } }';
  const PARTS = 'fragment Parts on Lamp { id }';
  const MORE = 'fragment Parts on Lamp { id watts }';
  const tree = (text: string) => `export default ${JSON.stringify(parse(text, { noLocation: true }))}`;
  const said = async (code: string) => (await find({ 'web.graphql': `${QUERY} ${PARTS}`, 'a.ts': code })).said;

  test.each([
    `type T = "query T { t }"; const map = { "\\n${QUERY}": 1, "${PARTS}": 2 }`,
    `const P = "${PARTS}"; const Q = \`query Lamp {\n lamp { __typename, ...Parts } } #{P}\``,
    tree(`${QUERY} ${PARTS}`),
    tree(PARTS),
  ])('is not reported: %s', async (code) => {
    expect(await said(code)).toEqual([]);
  });

  test.each([
    `send("${QUERY} ${MORE}")`,
    `send("${QUERY} query Other { other }")`,
    `const P = "${MORE}"; const Q = \`${QUERY} #{P}\``,
    `[ "${QUERY}", "${MORE}" ].join()`,
    `\`${QUERY} #{parts()}\``,
    tree(`${QUERY} ${MORE}`),
    tree('query Lamp { lamp { watts ...Parts } }'),
    tree(QUERY).replace('"selections":[', '"selections":[...more,'),
  ])('is reported if it may select more: %s', async (code) => {
    expect(await said(code)).toEqual([
      expect.stringMatching(/^unresolved a\.ts:1: (A string seems|An operation is compiled)/),
    ]);
  });
});
