// What only the page of `digest --html` does.

import { expect, test } from 'vitest';
import { cli, toLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';
import { byHash } from '../support/persisted.js';
import { LIBRARY_PATH } from '../support/schema.js';
import { expectAccessible, expectToFit, names, page, texts, useBrowser } from './browser.js';

const folder = useFolder();
useBrowser({ url: '' });

const HOUR_MS = 3_600_000;
const records = (count: number, query: string, rest: object = {}, stepMs = 1000) =>
  Array.from({ length: count }, (_, index) => ({
    query,
    status: 200,
    duration_ms: 10,
    time: new Date(1.79e12 + index * stepMs),
    ...rest,
  }));

async function open(log: object[], options: string[] = [], query = '', schema = LIBRARY_PATH) {
  const file = `${folder.path}/report.html`;
  await cli(['digest', '--duration', 'auto', '--schema', schema, '--html', file, ...options], toLines(log));
  await page.goto(`file://${file}${query}`);
  await page.locator('.card').first().waitFor();
}

async function baseline(log: object[], options: string[]) {
  return ['--since', folder.write('monday.json', (await cli(['digest', '--json', ...options], toLines(log))).out)];
}

const BEFORE = [...records(20, 'query Me { me { name } }'), ...records(5, 'query Shelf { book { code } }')];
const AFTER = [
  ...records(20, 'query Me { me { name } }', { duration_ms: 50 }),
  ...records(5, 'query Shelf { book { id } }'),
];

test('what is new or slower has a count and a filter, and an edit leads to a predecessor that is gone', async () => {
  await open(AFTER, await baseline(BEFORE, ['--duration', 'auto']));
  await page.getByText(/^Compared with monday.json, which ends/).waitFor();
  await page.getByRole('link', { name: 'Slower 1' }).click();
  await expect.poll(names).toEqual(['Me']);
  await page.getByRole('link', { name: 'New 1' }).click();
  await page.getByRole('link', { name: 'Shelf' }).click();
  await page.getByText('which is gone, with a median of 10.0 ms').waitFor();
  await page.getByRole('link', { name: 'See what changed' }).click();
  await expect.poll(() => texts('.legend li')).toEqual(['book › code', 'book › id']);
  expect(await page.locator('.legend').textContent()).toMatch(/the older.*the newer/);
  await expectAccessible();
  await page.getByRole('link', { name: 'Swap sides' }).click();
  await expect.poll(() => page.locator('.legend').textContent()).toMatch(/the newer.*the older/);
});

test('a baseline that is partial or has no durations is called so, and nothing is claimed from it', async () => {
  await open(BEFORE, await baseline(BEFORE, ['--limit', '1']));
  expect(await page.locator('.baseline').textContent()).toMatch(/not list all its operations.*Only one of the two/);
  expect(await texts('.tabs a')).toEqual(['Operations 2', 'Possibly new 1', 'Gone 0', 'Deprecated in use 1']);
  expect(await texts('.badge:not(.query)')).toEqual(['possibly new']);
});

test('the failure rate counts the requests that are not listed and those that are invalid', async () => {
  const failing = records(5, '{ item { id } }', { status: 500, duration_ms: 1 });
  await open([...BEFORE, ...failing, ...records(20, '{ me {', { status: 400 })], ['--limit', '1']);
  expect(await texts('.figure:has-text("Failure rate") dd > *')).toEqual([
    '50.0%',
    '25 of 50, with 20 invalid, in the whole log',
  ]);
});

test('the list can be sorted by the number of failures', async () => {
  const often = [...records(3, 'query Often { me { name } }', { status: 500 }), ...BEFORE.slice(0, 20)];
  await open([...often, ...records(1, 'query Once { item { id } }', { status: 500, duration_ms: 900 })]);
  await page.getByRole('link', { name: 'Failures' }).click();
  await expect.poll(names).toEqual(['Me, Often', 'Once']);
});

test("an operation without a row still counts for a verdict, under the command's question and under another", async () => {
  const rare = records(1, '{ book { pages } }', { client_name: 'cron' });
  await open([...BEFORE, ...rare], ['--limit', '1', '--ignore-client', 'cron'], '?search=Book.pages');
  await page.locator('.verdict', { hasText: 'was not used' }).waitFor();
  await page.getByRole('link', { name: 'Count cron again' }).click();
  await page.locator('.verdict.used', { hasText: 'selected by 1 operation, with 1 request.Clients: cron' }).waitFor();
});

test('only much evidence is green, and what could not be examined is explained and can be allowed', async () => {
  const unknownId = { ...byHash('{ unknown }'), status: 200 };
  await open([...records(1200, '{ me { name } }', {}, HOUR_MS / 4), unknownId], [], '?search=Book.pages');
  await page.locator('.verdict.unknown', { hasText: /1 request could not be examined.*your manifests/ }).waitFor();
  await page.getByRole('heading', { name: 'Requests in each 4.6 h', exact: true }).waitFor();
  await page.getByLabel('Allow unexamined').selectOption('0.1%');
  await page.locator('.verdict.unused', { hasText: 'was not used in 1,200 requests over 12 days' }).waitFor();
  await expectAccessible();
});

test("the verdict on a type does not stand above an operation of the type's name", async () => {
  await open(records(2, 'query Film { me { name } }'), [], '?search=Film');
  expect(await texts('.operations .name, .verdict h2')).toEqual(['Film', expect.stringMatching(/^The type Film was/)]);
});

test("a client filter leaves out the other clients' requests and failures", async () => {
  const query = '{ me { name } }';
  const log = [...records(3, query, { client_name: 'web' }), ...records(9, query, { client_name: 'ios', status: 500 })];
  await open(log, [], '?client=web&sort=p95Ms');
  expect(await texts('#sort :is(:checked, :disabled)')).toEqual(['Share of time', 'Median', 'p95']);
  expect(await texts('.operations td')).toEqual(['3', '100.0%', '10.0 ms', '0', '0%', 'web']);
});

test('a wide spread of durations fits every width', async () => {
  await open([0.1, 5, 900, 200_000].flatMap((duration_ms) => records(1, 'query Me { me { name } }', { duration_ms })));
  await page.getByRole('link', { name: 'Me', exact: true }).click();
  await page.locator('.histogram').waitFor();
  await expectToFit();
});

test('a damaged input is explained in words', async () => {
  await open([], [folder.write('good.jsonl', toLines(BEFORE)), folder.write('cut.gz', Buffer.from([31, 139, 8, 0]))]);
  await page.getByText('An input could not be read to its end').waitFor();
});

test('with a limit, the counts say that they cover only the listed operations', async () => {
  await open(AFTER, [...(await baseline(BEFORE, ['--duration', 'auto'])), '--limit', '1']);
  expect((await texts('.tabs a')).slice(0, 3)).toEqual(['Operations 1 listed', 'New 0 listed', 'Slower 1 listed']);
  await page.getByText('Not listed: 5 requests for other operations').waitFor();
});

test('a deprecated member that is only possibly used is not counted as certain', async () => {
  const schema = folder.write('shop.graphql', 'type Query { a(by: By): Int } input By { old: Int @deprecated }');
  await open(records(1, 'query ($by: By) { a(by: $by) }'), [], '', schema);
  expect(await texts('.tabs a')).toContain('Deprecated in use 0 to 1');
});

test('the totals say that they leave out the requests that could not be examined', async () => {
  await open([...BEFORE, ...Array(75).fill({ ...byHash('{ unknown }'), status: 500, duration_ms: 900 })]);
  expect((await texts('.figure span')).slice(1, 3)).toEqual([
    'of signed requests, in the whole log',
    '0 of 25 signed, leaving out 75 that could not be examined',
  ]);
});

test('of two operations that the baseline has too, neither is called the older', async () => {
  const later = records(1, 'query Me { me { loans { id } } }', { time: new Date(1.79e12 + HOUR_MS) });
  await open([...BEFORE, ...later], await baseline([...BEFORE, ...later], []));
  await page.getByRole('link', { name: 'Me', exact: true }).first().click();
  await page.getByRole('link', { name: 'Compare', exact: true }).click();
  expect(await page.locator('.legend').textContent()).not.toMatch(/older|newer/);
});

test('a long list of operations that are gone says where it is cut', async () => {
  const many = Array.from({ length: 501 }, (_, index) => ({ query: `{ f${index} }` }));
  await open(BEFORE, await baseline(many, []), '?view=gone');
  await page.getByText('The first 500 are shown').waitFor();
});

test('an operation that selects a deprecated name on an unknown type is not said to use none', async () => {
  await open(records(1, 'query Odd { item { ... on Generated { code } } }'));
  await page.getByRole('link', { name: 'Odd' }).click();
  await page.getByText('None was found in its text').waitFor();
});

test("with a limit, a client's shares say that they are of the listed operations", async () => {
  await open(
    BEFORE.map((record) => ({ ...record, client_name: 'web' })),
    ['--limit', '1'],
    '?client=web',
  );
  await page.getByText('A share is of its time in the listed operations').waitFor();
});
