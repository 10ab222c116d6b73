import { copyFileSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { useFolder } from '../../support/folder.js';
import { byHash, registering } from '../../support/persisted.js';
import { ROOT } from '../../support/process.js';
import { startService } from '../../support/service.js';

const folder = useFolder();
const pathOf = (name: string) => `${folder.path}/${name}`;

test('a restart keeps the operations, their outcomes, the unaccounted requests and `since`, and the file has no literal', async () => {
  const env = { OPERATIONS_PATH: pathOf('kept.json') };
  const first = await startService(env);
  const items = [
    { query: 'query Me { me(token: "SECRET") }' },
    { documentId: 'SECRET' },
    byHash('{ later }'),
    { query: '{' },
  ];
  await first.post('/signature', items);
  await first.post('/outcomes', [{ query: 'query Me { me }', duration_ms: 7, status: 500, client_name: 'ios' }]);
  const before = await first.get('/operations/report');
  await first.stop();
  expect(readFileSync(env.OPERATIONS_PATH, 'utf8')).not.toContain('SECRET');
  expect(statSync(env.OPERATIONS_PATH).mode & 0o777).toBe(0o600);

  const second = await startService(env);
  expect(await second.get('/operations/report')).toEqual({
    ...before,
    until: expect.any(String),
    timeline: expect.any(Object),
    window: { from: before.since, until: expect.any(String) },
    totalMs: 7,
    unaccounted: 2,
  });
  await second.post('/signature', registering('{ later }'));
  expect((await second.get('/operations/report')).unaccounted).toBe(1);
});

test('format 1 is read, and a smaller table keeps the busiest and counts the rest', async () => {
  copyFileSync(`${ROOT}test/vectors/table-1.json`, pathOf('old.json'));
  const service = await startService({
    OPERATIONS_PATH: pathOf('old.json'),
    OPERATIONS_MAX: '1',
    OPERATIONS_KEEP_DAYS: '3650',
  });
  expect(await service.get('/operations/report')).toMatchObject({
    since: '2026-12-01T00:00:00.000Z',
    total: 9,
    unaccountedBy: { NotInTable: 2, Overloaded: 3, PersistedQueryOnly: 1 },
    operations: [
      {
        names: ['Me'],
        count: 7,
        clients: [{ name: 'ios', version: '4.2', count: 5 }],
        normalized: 'query{user(id:){name}}',
        lastSeen: '2026-12-02T00:00:00.000Z',
      },
    ],
  });
});

test('a file that release 0.3 wrote opens whole, and again after it is saved', async () => {
  copyFileSync(`${ROOT}test/vectors/0.3/table.json`, pathOf('released.json'));
  const { operations, total, unaccountedBy, invalidBy } = JSON.parse(
    readFileSync(`${ROOT}test/vectors/0.3/report.json`, 'utf8'),
  );
  const stored = operations.map(({ signature, algorithm, names, count, clients, normalized }) => ({
    signature,
    algorithm,
    names,
    count,
    normalized,
    clients: clients.map(({ name, version, count }) => ({ name, version, count })),
  }));
  for (let start = 0; start < 2; start++) {
    const service = await startService({ OPERATIONS_PATH: pathOf('released.json'), OPERATIONS_KEEP_DAYS: '3650' });
    expect(await service.get('/operations/report')).toMatchObject({
      total,
      unaccountedBy,
      invalidBy,
      operations: stored,
    });
    await service.stop();
  }
});

test('a file that was not saved at shutdown keeps its operations, but cannot vouch for the time before', async () => {
  const text = readFileSync(`${ROOT}test/vectors/table-1.json`, 'utf8').replace(/"isFinal": ?true/, '"isFinal":false');
  const startedAt = Date.now();
  const service = await startService({
    OPERATIONS_PATH: folder.write('crashed.json', text),
    OPERATIONS_KEEP_DAYS: '3650',
  });
  const { since, total } = await service.get('/operations');
  expect([Date.parse(since) >= startedAt, total]).toEqual([true, 9]);
});

test.each([
  ['cut', (text: string) => text.slice(0, 300)],
  ['later', (text: string) => text.replace(/"version": ?1/, '"version":3')],
  ['forged', (text: string) => text.replace('"Me"', '"<b>"')],
  ['tampered', (text: string) => text.replace('query{a}', 'query{\\u001b}')],
  ['empty', () => ''],
])('a %s file is set aside whole, and the service starts', async (name, damage) => {
  const text = damage(readFileSync(`${ROOT}test/vectors/table-1.json`, 'utf8'));
  const service = await startService({ OPERATIONS_PATH: folder.write(`${name}/table.json`, text) });
  const { movedTo } = service.logs.find(({ level }) => level === 50) ?? {};
  expect([readFileSync(String(movedTo), 'utf8'), (await service.get('/operations')).total]).toEqual([text, 0]);
});

test('a path that cannot be used stops the start, and a folder is left alone', async () => {
  mkdirSync(pathOf('folder'));
  for (const OPERATIONS_PATH of [pathOf('missing/table.json'), pathOf('folder')]) {
    await expect(startService({ OPERATIONS_PATH })).rejects.toThrow(/^Cannot load OPERATIONS_PATH: /);
  }
  expect(readdirSync(folder.path)).toContain('folder');
});

test('what has had no request for OPERATIONS_KEEP_DAYS expires, and `since` moves past it', async () => {
  const service = await startService({ OPERATIONS_KEEP_DAYS: (50 / 86_400_000).toFixed(12) });
  const sentAt = Date.now();
  await service.post('/signature', [{ query: '{ a }' }, { documentId: 'unknown' }]);
  await sleep(80);
  const report = await service.get('/operations/report');
  expect(report).toMatchObject({ total: 0, unaccounted: 0, operations: [] });
  expect(Date.parse(report.since)).toBeGreaterThan(sentAt);
});
