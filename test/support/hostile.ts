import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { Random } from './random.js';

export const BODY_LIMIT = 2 * 1024 * 1024;
const MAX_SELECTIONS = 199_000;

export interface HostileDocument {
  name: string;
  family: string;
  /** What the document gives at its largest size: a result, or the error code of the refusal. */
  outcome: 'result' | 'LimitExceeded' | 'SyntaxError' | 'NotExecutable' | 'AmbiguousOperation';
  /** Builds a document of about this many bytes, or fewer if more would change the outcome. */
  build(bytes: number): string;
}

export function times(count: number, make: (index: number) => string, separator = ' '): string {
  return Array.from({ length: Math.max(1, Math.floor(count)) }, (_, index) => make(index)).join(separator);
}

/**
 * Returns distinct names in random order. They share a prefix, so that sort keys tie and every comparison must read the
 * bytes.
 */
function names(count: number, length = 8): string[] {
  const all = times(count, (index) => index.toString(36).padStart(length, 'a')).split(' ');
  return new Random(1).shuffled(all);
}

function nest(depth: number, open: string, inner: string, close: string): string {
  const levels = Math.floor(depth);
  return open.repeat(levels) + inner + close.repeat(levels);
}

function doubling(levels: number, leaf: string, extra = ''): string {
  const fragments = times(levels, (n) => `fragment F${n} on T{...F${n + 1} ...F${n + 1}${extra}}`);
  return `{...F0} ${fragments} fragment F${levels} on T{${leaf}}`;
}

/**
 * Puts the selections in a fragment, and spreads it as often as the limits allow. `vanishing` is an unknown spread,
 * which makes expansion copy instead of link.
 */
function multiplied(selections: string[], vanishing = ''): string {
  const body = selections.join(' ');
  const selectionCount = (body.match(/[ {]/g) ?? []).length + 4;
  const copies = Math.min(MAX_SELECTIONS / selectionCount, 4_000_000 / (body.length + 20), body.length / 40);
  return `{${times(copies, () => '...F')}${vanishing}} fragment F on T{${body}}`;
}

function balancedBare(leaves: string[]): string {
  if (leaves.length === 1) return leaves[0];
  const half = leaves.length >> 1;
  return `...{${balancedBare(leaves.slice(0, half))} ${balancedBare(leaves.slice(half))}}`;
}

const letters = (count: number) => {
  const random = new Random(2);
  return times(count, () => random.pick([...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'])).split(' ');
};
const capped = (count: number, selectionsEach = 1) => Math.min(count, MAX_SELECTIONS / selectionsEach);

/**
 * This document is within the limits and under 1 KB, but expands to 96,000 selections. The unknown spread makes
 * expansion copy.
 */
export const COSTLY = `{${times(40, () => '...A')} ...Gone} fragment A on T{${times(40, () => '...B')}} fragment B on T{${times(60, (n) => `field${99 - n}`)}}`;

const REFUSED: Record<string, HostileDocument['build']> = {
  'fragment bomb': () => doubling(40, 'a'),
  'fragment bomb, leaves print nothing': () => doubling(40, '...Gone'),
  'fragment bomb, leaves print a lot': (bytes) => doubling(12, 'a'.repeat(bytes - 600)),
  'fragment bomb, long unknown name': (bytes) => doubling(30, `...${'a'.repeat(Math.max(1, bytes - 1200))}`),
  'fragment bomb in a cycle': () => doubling(30, 'a', ' ...F0'),
  'dense cycles': (bytes) => {
    const count = Math.min(400, Math.sqrt(bytes / 9));
    return `{...F0} ${times(count, (n) => `fragment F${n} on T{${times(count, (m) => `...F${m}`)}}`)}`;
  },
  'directives joined at every spread': (bytes) =>
    `{${times(bytes / 20, () => '...F@z')}...Gone} fragment F on T${'@a'.repeat(bytes / 4)}{a}`,
  'deep selections': (bytes) => nest(bytes / 3, '{a', '', '}'),
  'deep inline fragments': (bytes) => `{${nest(bytes / 5 - 1, '...{', 'a', '}')}}`,
  'deep lists': (bytes) => `{a(b:${nest(bytes / 2 - 4, '[', '', ']')})}`,
  'deep objects': (bytes) => `{a(b:${nest(bytes / 4 - 4, '{a:', '1', '}')})}`,
  'deep types': (bytes) => `query($a:${nest(bytes / 2 - 9, '[', 'T', ']')}){a}`,
  'long chain of fragments': (bytes) => `{...F0} ${times(bytes / 34, (n) => `fragment F${n} on T{...F${n + 1}}`)}`,
  'too many fields': (bytes) => `{${'a '.repeat(bytes / 2 - 1)}}`,
};

const WIDE: Record<string, HostileDocument['build']> = {
  'wide fields': (bytes) => `{${names(capped(bytes / 10), 9).join(' ')}}`,
  'wide fields, reversed': (bytes) =>
    `{${names(capped(bytes / 10), 9)
      .sort()
      .reverse()
      .join(' ')}}`,
  'wide fields, by spreads': (bytes) => multiplied(names(capped(bytes / 24), 19), ' ...Gone'),
  'wide equal heads': (bytes) =>
    `{${names(capped(bytes / 12, 2))
      .map((name) => `u{${name}}`)
      .join('')}}`,
  'wide equal heads, by spreads': (bytes) =>
    multiplied(
      names(capped(bytes / 26, 3), 18).map((name) => `u{u{${name}}}`),
      ' ...Gone',
    ),
  'wide arguments': (bytes) => `{a(${letters(bytes / 4 - 2).join(':1 ')}:1)}`,
  'wide directives': (bytes) => `{a@${letters(bytes / 2 - 2).join('@')}}`,
  'wide directives, short names': (bytes) =>
    `{a@${letters(bytes * 0.75 - 9)
      .join('')
      .match(/.../g)
      ?.join('@')}}`,
  'wide directives, long names': (bytes) => `{a@${names(bytes / 9 - 1).join('@')}}`,
  'wide variables': (bytes) => `query(${times(bytes / 5 - 3, () => '$a:T')}){a}`,
  'wide inline fragments': (bytes) =>
    `{${names(capped(bytes / 18, 2))
      .map((name) => `...on ${name}{a}`)
      .join('')}}`,
  'wide fragments that merge': (bytes) => {
    const types = names(capped(bytes / 36, 4));
    return `{${[...types, ...types].map((name) => `...on ${name}{a}`).join('')}}`;
  },
  'wide fragments that merge, by spreads': (bytes) =>
    multiplied(
      names(capped(bytes / 28, 2), 16).map((name) => `...on ${name}{a}`),
      ' ...Gone',
    ),
  'wide fragment definitions': (bytes) => {
    const all = names(bytes / 38);
    return `{...${all.join('...')}} ${all
      .map((name) => `fragment ${name} on T{a}`)
      .reverse()
      .join('')}`;
  },
  'wide unknown fragments': (bytes) => `{...${names(capped(bytes / 12)).join('...')}}`,
  'wide list in deep bare fragments': (bytes) =>
    `{${nest(Math.min(498, bytes / 200), '...{z ', letters(capped(bytes / 2.4) - 1500).join(' '), ' A}')}}`,
  'wide fragments in deep bare fragments': (bytes) => {
    const inner = names(capped(bytes / 22, 2) - bytes / 1000).map((name) => `...on ${name}{a}`);
    return `{${nest(Math.min(497, bytes / 1000), '...{...on aaaaaaa0{b} ', inner.join(''), ' ...on Z{c} z}')}}`;
  },
  'balanced bare fragments': (bytes) => multiplied([balancedBare(names(capped(bytes / 16, 2)))]),
  'wide list merged at every depth': (bytes) => {
    const depth = Math.min(400, Math.floor(Math.sqrt(bytes / 12)));
    const levels = times(depth, (n) => `${nest(depth - n, '...on T{', 'a', '}')} ...on T{`);
    return `{${levels}${names(Math.min(100_000, bytes / 20)).join(' ')}${'}'.repeat(depth)}}`;
  },
  'unused fragments': (bytes) => `{a} fragment F on T{${'a '.repeat(bytes / 2 - 12)}}`,
};

/** These documents have few tokens, so they are within the token limit of `apollo` too. */
const SPARSE: Record<string, HostileDocument['build']> = {
  'short and costly': () => COSTLY,
  'long name, deep down': (bytes) => `{${nest(Math.min(498, bytes / 9), 'a{', 'b'.repeat(bytes * 0.6), '}')}}`,
  'many comments': (bytes) => `${'#\n'.repeat(bytes / 2 - 2)}{a}`,
  'many escapes': (bytes) => `{a(b:"${'\\n'.repeat(bytes / 2 - 5)}")}`,
  'many lines in a block string': (bytes) => `{a(b:"""${'\n'.repeat(bytes - 14)}""")}`,
  'most tokens, flat': (bytes) => `{${names(Math.min(14_998, bytes / 10)).join(' ')}}`,
  'most tokens, deep': (bytes) =>
    `{${nest(Math.min(498, bytes / 9), 'a{', names(Math.min(13_500, bytes / 20)).join(' '), '}')}}`,
  'most tokens, arguments': (bytes) => `{${times(Math.min(2499, bytes / 8), () => 'a(b:1)')}}`,
  'most tokens, directives': (bytes) => `{a@${names(Math.min(7498, bytes / 10)).join('@')}}`,
};

const BROKEN: Record<string, HostileDocument['build']> = {
  'syntax error at the end': (bytes) => `{${'a '.repeat(bytes / 2 - 1)}`,
  'syntax error after many lines': (bytes) => `#é${'\n'.repeat(bytes - 5)}?`,
  'syntax error at a long string': (bytes) => `{a """${'\n'.repeat(bytes - 10)}"""}`,
};

function kinds(
  family: string,
  builders: Record<string, HostileDocument['build']>,
  outcome: HostileDocument['outcome'],
): HostileDocument[] {
  return Object.entries(builders).map(([name, build]) => ({ name, family, build, outcome }));
}

export const WIDE_DOCUMENTS = kinds('wide lists', WIDE, 'result');

export const HOSTILE_DOCUMENTS: HostileDocument[] = [
  ...kinds('bombs, cycles and deep nesting', REFUSED, 'LimitExceeded'),
  ...WIDE_DOCUMENTS,
  ...kinds('few tokens, much work', SPARSE, 'result'),
  ...kinds('huge broken documents', BROKEN, 'SyntaxError'),
  ...kinds('huge broken documents', { 'many operations': (bytes) => '{a}'.repeat(bytes / 3) }, 'AmbiguousOperation'),
  ...kinds(
    'huge broken documents',
    { 'a schema': (bytes) => `type T{${'a:[T]'.repeat(bytes / 5 - 2)}}` },
    'NotExecutable',
  ),
];

/** Builds a batch of one kind of document, as close to the body limit as that kind can get. */
export function hostileBatch({ build }: HostileDocument, count: number): string {
  for (let bytes = Math.floor(BODY_LIMIT / count) - 20; bytes > 0; bytes = Math.floor(bytes * 0.9)) {
    const item = JSON.stringify({ query: build(bytes) });
    if ((item.length + 2) * count < BODY_LIMIT) return `[${times(count, () => item, ',')}]`;
  }
  throw new Error('No batch of that many fits.');
}

export interface HostileBody {
  name: string;
  path: string;
  encoding?: string;
  status: number;
  build(): string | Buffer;
}

const withVariables = (json: string) => `{"query":"{a}","variables":${json}}`;
const envelope = (members: string) => `{"version":1,"stage":"SupergraphRequest","id":"1",${members}}`;
const body = (name: string, status: number, build: HostileBody['build'], path = '/signature') => ({
  name,
  path,
  status,
  build,
});

export const HOSTILE_BODIES: HostileBody[] = [
  body('deep JSON', 200, () => withVariables(nest(1e6, '[', '', ']'))),
  body('many JSON objects', 200, () => withVariables(`[${times(690_000, () => '{}', ',')}]`)),
  body('many JSON numbers', 200, () => withVariables(`[${times(1e6, () => '0', ',')}]`)),
  body('many JSON keys', 200, () => `{${times(170_000, () => '"\\u0061":0', ',')},"query":"{a}"}`),
  body('one JSON key, repeated', 200, () => `{${times(200_000, () => '"query":0', ',')},"query":"{a}"}`),
  body('too many batch items', 422, () => `[${times(1e6, () => '0', ',')}]`),
  body('many form fields', 200, () => `query={a}${'&a'.repeat(1e6)}`),
  body('form of pluses and bad escapes', 200, () => `query={a}%23${'+%ff%'.repeat(400_000)}`),
  body('gzip of a large document', 200, () => gzipSync(`{${'a '.repeat(199_000)}}`.padEnd(BODY_LIMIT))),
  body('many parts', 400, () => '--B\r\nContent-Disposition: form-data; name=a\r\n\r\n\r\n'.repeat(40_000)),
  body('long part headers', 400, () =>
    `--B\r\nContent-Disposition: form-data${';a="\\"'.repeat(1300)}\r\n\r\n\r\n`.repeat(250),
  ),
  body('many escaped form keys', 200, () => `query={a}${'&%61=1'.repeat(340_000)}`),
  {
    ...body('Brotli bomb', 413, () =>
      brotliCompressSync(Buffer.alloc(2e7, ' '), {
        params: { [constants.BROTLI_PARAM_QUALITY]: 2, [constants.BROTLI_PARAM_LGWIN]: 24 },
      }),
    ),
    encoding: 'br',
  },
  body('gzip bomb', 413, () => Buffer.concat(Array(200).fill(gzipSync(Buffer.alloc(5e6, ' '))))),
  body('many gzip members', 400, () => Buffer.concat(Array(100_000).fill(gzipSync('')))),
  body(
    'deep envelope',
    200,
    () => envelope(`"context":{"entries":{"a":${nest(3e6, '[', '', ']')}}}`),
    '/gateway/apollo',
  ),
  body(
    'many context entries',
    200,
    () => envelope(`"context":{"entries":{${times(1.2e6, () => '"":0', ',')}}}`),
    '/gateway/apollo',
  ),
  body('many numbers in an envelope', 200, () => envelope(`"body":[${times(3e6, () => '0', ',')}]`), '/gateway/apollo'),
];
