import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readManifest } from '../../src/persisted/manifest-format.js';
import { WatchedManifests } from '../../src/persisted/manifests.js';
import { PersistedQueries } from '../../src/persisted/persisted-queries.js';
import { useFolder } from '../support/folder.js';

const SHELF = 'query Shelf { shelf { label } }';
const PHONE = 'query Shelf { shelf { label books { title } } }';
const apollo = (...operations: object[]) => ({ format: 'apollo-persisted-query-manifest', version: 1, operations });

function watch(path: string) {
  const logs: Record<string, unknown>[] = [];
  const manifests = new WatchedManifests(path, pino({}, { write: (line) => logs.push(JSON.parse(line)) }));
  return { manifests, warnings: () => logs.filter(({ level }) => level === 40).map(({ msg, file }) => [msg, file]) };
}

test.each([
  ['m.json', { version: 2, operations: [{ signature: 'ab12', document: SHELF, metadata: {} }] }],
  ['m.json', { version: 1, revision: 'r7', operations: { ab12: SHELF } }],
  ['m.json', { operations: { ab12: SHELF } }],
  ['m.json', [['ab12', SHELF]]],
  ['web/ab12.json', { version: 1, body: SHELF }],
  ['ab12.graphql', SHELF],
  ['queries.graphql', { ab12: SHELF }],
])('%s with %j has the id ab12', (file, content) => {
  const bytes = Buffer.from(typeof content === 'string' ? content : JSON.stringify(content));
  expect(readManifest(bytes, file)).toMatchObject({ entries: [{ id: 'ab12', document: SHELF }], broken: [] });
});

test.each([
  ['{\n "a": "{ b(c: "SECRET") }"\n}', 'there is an unexpected character at line 2, column 16'],
  ['{"a": "{b}",\r\n}', 'a comma comes before the bracket at line 2, column 1'],
  ['// note\n{}', 'there is a comment at line 1, column 1'],
  ["{'a': 1}", 'there is a single or typographic quote at line 1, column 2'],
  ['{"a": "{\n}"}', 'there is a raw line end or control character at line 1, column 9'],
])('the JSON error in %j is located and not quoted', (text, cause) => {
  expect(() => readManifest(Buffer.from(text), 'm.json')).toThrow(`It is not valid JSON: ${cause}.`);
});

describe('looking up', () => {
  const folder = useFolder();
  folder.write(
    'apollo.json',
    apollo(
      { id: 'both', body: SHELF },
      { id: 'both', clientName: 'phone', body: PHONE },
      { id: 'only', clientName: 'phone', body: PHONE },
    ),
  );
  folder.write('web/differs.json', { version: 1, body: SHELF });
  folder.write('phone/differs.json', { version: 1, body: PHONE });
  folder.write('hive.json', { 'sha256:h1': SHELF, 'app~2~h1': PHONE });
  folder.write('documents/d1.gql', SHELF);
  const schema = folder.write('schema.graphql', 'type Query { a: Int }');
  const empty = folder.write('empty.json', {});
  const { manifests, warnings } = watch(folder.path);
  const store = new PersistedQueries({ manifests, shared: undefined, apqMaxBytes: 1000, maxBodyBytes: 1000 });
  beforeAll(() => manifests.start());
  afterAll(() => manifests.close());

  test.each([
    ['both', undefined, SHELF],
    ['both', 'web', SHELF],
    ['both', 'phone', PHONE],
    ['only', undefined, PHONE],
    ['differs', 'web', SHELF],
    ['differs', 'phone', PHONE],
    ['differs', undefined, undefined],
    ['app~1.0.0~h1', undefined, SHELF],
    ['app~1.0.0~sha256:h1', undefined, SHELF],
    ['app~2~h1', undefined, PHONE],
    ['app~h1', undefined, undefined],
    ['d1', undefined, SHELF],
    ['body', undefined, undefined],
  ])('%s from the client %s', async (id, clientName, document) => {
    const key = { id, clientName, algorithm: 'structural', operationName: '' } as const;
    const expected = document && { source: 'manifest', document };
    expect(store.find(key)).toEqual(expected);
    expect((await store.prefetch([key]))?.documentsById.get(id)).toEqual(expected);
  });

  test("clients' entries are counted, and known to the log reader", () => {
    const { index } = manifests;
    expect([index.size, index.has('only'), index.has('a~1~h1'), index.has('a~1~h2')]).toEqual([8, true, true, false]);
  });

  test('a file that yields no document is a warning', () => {
    expect(warnings().filter(([message]) => message === 'Found no document in a manifest')).toEqual([
      ['Found no document in a manifest', empty],
      ['Found no document in a manifest', schema],
    ]);
  });
});

describe('a source that cannot serve', () => {
  const folder = useFolder();

  test('a folder without manifests is a warning', async () => {
    const path = join(folder.path, 'empty');
    mkdirSync(path);
    const { manifests, warnings } = watch(path);
    await manifests.start().finally(() => manifests.close());
    expect(warnings()).toEqual([['Found no manifest in the folder', path]]);
  });

  test("genqlient's export is refused, because it has no ids", async () => {
    const file = folder.write('genqlient.json', { operations: [{ operationName: 'Shelf', query: SHELF }] });
    await expect(watch(file).manifests.start()).rejects.toThrow("It is genqlient's export, which has no ids.");
  });
});
