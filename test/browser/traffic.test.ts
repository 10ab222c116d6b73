// The traffic page in both its forms: live from the service, and as the file that `digest --html` writes.

import { beforeAll, describe, expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { cli, toLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';
import { LIBRARY_PATH } from '../support/schema.js';
import { useService } from '../support/service.js';
import { allowRefusals, base, expectAccessible, expectToFit, names, page, texts, useBrowser } from './browser.js';

const service = useService({ SCHEMA_PATH: LIBRARY_PATH });
const folder = useFolder();
useBrowser(service);

const MARKUP = '</script><img src=x>';
const padding = Array.from({ length: 60 }, (_, index) => `a${index}`).join(' ');
const BUSY = `query Shelf { book(id: "SECRET") { ${padding} code title } }`;
const CHANGED = `query Shelf { book(id: 1) { ${padding} title author { name } } }`;
const records = (count: number, query: string, rest: object) =>
  Array.from({ length: count }, (_, index) => ({
    query,
    status: 200,
    time: new Date(1.79e12 + index * 60_000),
    ...rest,
  }));
const RECORDS = [
  ...records(10, BUSY, { duration_ms: 10, client_name: 'web', client_version: '7' }),
  ...records(4, CHANGED, { duration_ms: 15, client_name: MARKUP }),
  ...records(2, 'query Slow { item { id } }', { duration_ms: 900, client_name: 'web' }),
  ...records(1, `mutation ${'Lend'.repeat(30)} { lend(id: 1) { id } }`, { duration_ms: 30, status: 500 }),
];
const LEND = 'Lend'.repeat(30);

beforeAll(async () => {
  await service.post('/outcomes', RECORDS);
  const log = folder.write('shop.jsonl', toLines(RECORDS));
  await cli(['digest', '--duration', 'auto', '--schema', LIBRARY_PATH, '--html', `${folder.path}/report.html`, log]);
});

describe.each([
  ['live', () => `${base}/traffic/`, 'this replica since'],
  ['file', () => `file://${folder.path}/report.html`, /^shop.jsonl · \w+ \d+, 2026.* (?:UTC|GMT\S*|[A-Z]+T) to /],
])('%s', (_form, address, subtitle) => {
  const open = async (query = '') => {
    await page.goto(address() + query);
    await page.locator('.card').first().waitFor();
  };

  test('the list has each figure, and its sort and filters survive a reload and the Back button', async () => {
    await open();
    expect(await page.locator('#subtitle').textContent()).toMatch(subtitle);
    expect(await texts('.operations tbody tr:first-child td')).toEqual([
      '2',
      '90.5%',
      '900 ms',
      '900 ms',
      '0',
      '0%',
      'web',
    ]);
    expect(await page.getByRole('img', { name: /^(Requests|Time spent) from/ }).count()).toBe(2);
    await expectAccessible();
    await page.getByRole('link', { name: 'Failure rate' }).click();
    await expect.poll(names).toEqual([LEND, 'Shelf', 'Shelf', 'Slow']);
    await page.getByLabel('Client').selectOption('web');
    await page.reload();
    await expect.poll(names).toEqual(['Shelf', 'Slow']);
    await page.goBack();
    await expect.poll(names).toHaveLength(4);
    await page.getByLabel('Type').selectOption('mutation');
    await expect.poll(names).toEqual([LEND]);
    expect(await page.content()).not.toContain('SECRET');
  });

  test("by keyboard, a row takes one tab stop and leads to the operation's view", async () => {
    await open('?sort=medianMs&type=query');
    await page.locator('.operations .name').first().focus();
    for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
    await page.getByRole('button', { name: 'Copy signature' }).click();
    await page.getByText('Copied').waitFor();
    expect(await page.locator('.signature').textContent()).toBe(signature(BUSY));
    expect(await texts('.histogram :is(.x-axis, .y-axis) span')).toEqual(['10', '5', '0', '≤10 ms']);
    expect(await texts('section:has(> h2:text("Clients")) :is(td a, td.number)')).toEqual([
      'web 7',
      '10',
      '10.0 ms',
      '0%',
    ]);
    expect(await texts('.members li')).toEqual(['Book.codeUse id.']);
    expect(await page.locator('pre').textContent()).toMatch(/^query \{\n {2}book\(id:\) \{\n {4}a0\n/);
    await expectAccessible();
  });

  test('a comparison is one click away, starts with a summary and folds what is the same', async () => {
    await open(`?signature=${signature(BUSY).slice(0, 8).toUpperCase()}`);
    await page.getByRole('link', { name: 'Compare', exact: true }).click();
    await page.locator('.legend').waitFor();
    await page.reload();
    await expect.poll(() => texts('.legend li')).toEqual(['book › code', 'book › author']);
    expect(await page.locator('.row').count()).toBeLessThan(12);
    await expectAccessible();
    await page.getByText('59 identical lines').click();
    await expect.poll(() => page.locator('.row').count()).toBeGreaterThan(60);
  });

  test('any two operations can be compared', async () => {
    await open(`?signature=${signature(BUSY)}`);
    await page.getByRole('link', { name: 'Compare with any other' }).click();
    await page.getByRole('link', { name: 'Slow' }).click();
    await expect.poll(() => texts('.legend li')).toEqual(['book(id:)', 'item']);
  });

  test.each([
    [
      'Book.code',
      /Book.code is in use.*1 operation, with 10 requests.*web 7 \(10\).*Use id.*17 requests over.*since.*Every request could be examined/,
      ['Shelf'],
    ],
    ['Film.id', /possibly in use/, ['Slow']],
    ['Film.minutes', /was not used in 17 requests over .*thin evidence/, []],
    ['Book.cod', /is not in the schema/, []],
    ['Author', /The type Author is in use/, ['Shelf']],
  ])('a search for %s gives a verdict', async (search, verdict, expected) => {
    await open();
    await page.getByRole('searchbox').fill(search);
    expect(await page.locator('.verdict').textContent()).toMatch(verdict);
    expect([await names(), new URL(page.url()).searchParams.get('search')]).toEqual([expected, search]);
    await expectAccessible();
  });

  test('text search finds a nested field, and markup stays text', async () => {
    await open('?search=AUTHOR');
    expect(await texts('.operations :is(.name, .clients)')).toEqual(['Shelf', MARKUP]);
    await open(`?${new URLSearchParams({ signature: MARKUP })}`);
    expect([await page.locator('.signature').textContent(), await page.locator('main img').count()]).toEqual([
      MARKUP,
      0,
    ]);
  });

  test('the deprecated list gives reasons and links to operations', async () => {
    await open();
    await page.getByRole('link', { name: /^Deprecated in use/ }).click();
    await page.getByText('Use id.').waitFor();
    await expectAccessible();
    await page.getByRole('link', { name: 'Shelf' }).click();
    expect(await page.locator('.signature').textContent()).toBe(signature(BUSY));
  });

  test('the window and the ignored clients decide a verdict, and are part of the address', async () => {
    await open('?search=Book.code');
    await page.getByLabel('Ignore').selectOption('web');
    await page.locator('.verdict.thin', { hasText: 'Uses by web are left out' }).waitFor();
    await page.getByLabel('Window').selectOption('28');
    await page.reload();
    await page.locator('.verdict.unknown', { hasText: 'Less than 99% of the window was observed' }).waitFor();
    expect(new URL(page.url()).search).toBe('?days=28&ignoreClient=web&search=Book.code');
    await page.getByRole('link', { name: 'Deprecated in use 0' }).click();
    await page.getByRole('link', { name: 'Count web again' }).click();
    await page.getByRole('link', { name: 'Deprecated in use 1' }).waitFor();
  });

  test('an address that is refused has a way out', async () => {
    allowRefusals();
    await page.goto(`${address()}?days=soon`);
    await page.getByText('"days" must be a number').waitFor();
    await page.getByRole('link', { name: 'Start over' }).click();
    await expect.poll(names).toHaveLength(4);
    expect(await page.getByRole('alert').count()).toBe(0);
  });

  test("under a client filter the figures are that client's, and the way back keeps the filters", async () => {
    await open('?client=web&sort=count');
    expect(await texts('.operations tbody tr:first-child td')).toEqual(['10', '5.3%', '10.0 ms', '0', '0%', 'web']);
    expect(await page.locator('.figure').first().textContent()).toContain('all clients');
    await page.getByRole('link', { name: 'Slow', exact: true }).click();
    await page.getByRole('link', { name: 'All operations' }).click();
    await expect.poll(names).toEqual(['Shelf', 'Slow']);
  });

  test.each([
    '',
    '?view=deprecated',
    '?search=Book.code&ignoreClient=web',
    `?signature=${signature(BUSY)}`,
    `?compare=${signature(BUSY)},${signature(CHANGED)}`,
  ])('fits every width (%#)', async (query) => {
    await open(query);
    await expectToFit();
  });
});
