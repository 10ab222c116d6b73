import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { ManifestError, readManifest } from '../../src/persisted/manifest-format.js';
import { useFolder } from '../support/folder.js';
import { metric, until } from '../support/process.js';
import { expectOneLine, useService } from '../support/service.js';

const APOLLO = { format: 'apollo-persisted-query-manifest', version: 1 };
const signatureOf = async ({ post }: ReturnType<typeof useService>, documentId: unknown) =>
  (await post('/signature', { documentId })).json.signature;

describe('a folder', () => {
  const folder = useFolder();
  folder.write('apollo.json', {
    ...APOLLO,
    operations: [{ id: 'a1', name: 'A', type: 'query', body: 'query A{a}' }, { id: 'a2', body: '{x("SECRET")}' }, 7],
  });
  folder.write(
    'web/relay.json',
    Buffer.from(
      `\uFEFF${JSON.stringify({ 'sha256:r1': '{b(c:"é")}', '12345678901234567890': '{c}', r2: null })}`,
      'utf16le',
    ),
  );
  folder.write('ios', { i1: { name: 'D', source: 'query D{d}' } });
  folder.write('persistgraphql.json', { '{e}': 7 });
  folder.write('README.md', 'Not a manifest.');
  const service = useService({ PERSISTED_DOCUMENTS: folder.path });

  test.each([
    ['a1', '{a}'],
    ['sha256:a1', '{a}'],
    ['r1', '{b(c:1)}'],
    ['i1', '{d}'],
    [7, '{e}'],
    ['7', '{e}'],
  ])('%j is %s', async (id, query) => {
    expect(await signatureOf(service, id)).toBe(signature(query));
  });

  test('a number keeps all its digits', async () => {
    expect((await service.post('/signature', '{"doc_id":12345678901234567890}')).json.signature).toBe(signature('{c}'));
  });

  test('broken entries are logged by position, and skipped', async () => {
    const skipped = service.logs.filter(({ msg }) => msg === 'Skipped a broken manifest entry');
    expect(skipped.map(({ entry, cause }) => `${entry}: ${cause}`)).toEqual([
      '2: SyntaxError at line 1, column 4',
      '3: its id is not a string or a whole number',
      '3: it has no document',
    ]);
    expect(JSON.stringify(service.logs)).not.toContain('SECRET');
    expect([
      await signatureOf(service, 'a2'),
      await metric(service.url, 'graphql_signature_manifest_documents'),
    ]).toEqual([undefined, 5]);
  });

  test('a bad version leaves the old one serving while other files come and go', async () => {
    folder.write('apollo.json', '{"format":');
    folder.write('new.json', { n1: '{n}' });
    rmSync(join(folder.path, 'ios'));
    await until('the change', async () => (await signatureOf(service, 'n1')) && !(await signatureOf(service, 'i1')));
    expect(await signatureOf(service, 'a1')).toBe(signature('{a}'));
    expect(service.logs).toContainEqual(expect.objectContaining({ level: 50, file: join(folder.path, 'apollo.json') }));
  });
});

describe("a ConfigMap's file", () => {
  const folder = useFolder();
  folder.write('..v1/m.json', { id: '{one}' });
  folder.write('..v2/m.json', { id: '{two}' });
  symlinkSync('..v1', join(folder.path, '..data'));
  symlinkSync('..data/m.json', join(folder.path, 'm.json'));
  const services = [folder.path, join(folder.path, 'm.json')].map((path) => useService({ PERSISTED_DOCUMENTS: path }));

  test('follows the swap of links', async () => {
    for (const service of services) expect(await signatureOf(service, 'id')).toBe(signature('{one}'));
    symlinkSync('..v2', join(folder.path, '..next'));
    renameSync(join(folder.path, '..next'), join(folder.path, '..data'));
    for (const service of services)
      await until('the swap', async () => (await signatureOf(service, 'id')) === signature('{two}'));
  });

  test('one that cannot be read stops start-up with one line', async () => {
    const bad = folder.write('..bad', '{"a": "SECRET');
    await Promise.all([
      expectOneLine({ PERSISTED_DOCUMENTS: bad }, `${bad}: It is not valid JSON: it ends too early.`),
      expectOneLine({ PERSISTED_DOCUMENTS: `${bad}2` }, `${bad}2: There is no such file`),
    ]);
  });
});

test.each(
  [[], { name: 'a-package', version: '1.0.0' }, { ...APOLLO, version: 2, operations: [] }, null].map((json) => [json]),
)('%j is no manifest', (json) => {
  expect(() => readManifest(Buffer.from(JSON.stringify(json)), 'm.json')).toThrow(ManifestError);
});

test('Shift-JIS is named as the cause', () => {
  expect(() => readManifest(Buffer.from('{"1":"{a} #\x95\x5c"}', 'latin1'), 'm.json')).toThrow('It is not UTF-8');
});

test('an entry whose id is too long to be looked up is reported as broken', () => {
  const { entries, broken } = readManifest(
    Buffer.from(JSON.stringify({ ['a'.repeat(513)]: '{a}', b: '{b}' })),
    'm.json',
  );
  expect([entries.length, broken]).toEqual([1, [{ position: 1, cause: 'its id has more than 512 characters' }]]);
});
