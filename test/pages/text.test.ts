import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { normalize } from '../../src/index.js';
import { curlCommand } from '../../src/pages/playground/curl.js';
import { indent } from '../../src/util/indent.js';

test('indents one selection on each line', () => {
  const text = normalize('query @x { on(a: 1, b: 2) @c(d: 1) { a } ... on T { ...Gone } ... @defer { b } }');
  expect(indent(text)).toEqual([
    'query@x {',
    '  on(a:,b:)@c(d:) {',
    '    a',
    '  }',
    '  ...@defer {',
    '    b',
    '  }',
    '  ...on T {',
    '  }',
    '}',
  ]);
});

test("indents apollo's text too", () => {
  const text = normalize(
    'query Q($v: T = {a: 1} @d(e: 1)) { a(x: {y: 1}) b ...only ... on T { c } } fragment only on T { d }',
    { algorithm: 'apollo' },
  );
  expect(indent(text).join('|')).toBe(
    'fragment only on T {|  d|}|query Q($v:T={}@d(e:0)) {|  a(x:{})|  b|  ...only|  ...on T {|    c|  }|}',
  );
});

test.each([1, 10_000])('a shell hands curl the request unchanged (%i repeats)', (repeats) => {
  const request = {
    document: `{ a(b: "it's $HOME \`x\` !! %s \\ é😀\uD800\x1b") }\n`.repeat(repeats),
    algorithm: 'merged',
  };
  const fakeCurl = 'curl() { printf "%s\\n" "$2"; if [ "$6" = @- ]; then cat; else printf %s "$6"; fi; }';
  const output = execFileSync('sh', {
    input: `${fakeCurl}\n${curlCommand({ url: "http://localhost/it's", body: JSON.stringify(request) })}`,
    encoding: 'utf8',
  });
  const [url, body] = output.split('\n');
  expect([url, JSON.parse(body)]).toEqual(["http://localhost/it's", request]);
});

test('a curl command has only printable ASCII', () => {
  const body = JSON.stringify({ document: 'é😀\x7f\x9b\u202e', algorithm: 'merged' });
  expect(curlCommand({ url: 'http://localhost/', body })).toContain(
    `'{"document":"\\u00e9\\ud83d\\ude00\\u007f\\u009b\\u202e","algorithm":"merged"}'`,
  );
});
