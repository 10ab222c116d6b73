// What only the live traffic page does.

import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { launch, until } from '../support/process.js';
import { LIBRARY_PATH } from '../support/schema.js';
import { startService, useService } from '../support/service.js';
import { allowRefusals, base, expectAccessible, expectToFit, names, page, texts, useBrowser } from './browser.js';

const service = useService();
useBrowser(service);

const send = (query: string, times = 1) => service.post('/signature', Array(times).fill({ query }));

/** Gives the page the data of another service, which `edit` may change. */
const serveFrom = (url: string, edit = (data: object) => data) =>
  page.route('**/traffic/data*', async (route) => {
    const reply = await fetch(`${url}/traffic/data${new URL(route.request().url()).search}`);
    await route.fulfill({ json: edit(await reply.json()) });
  });

test('it says how to send requests and outcomes, and follows the traffic without losing the focus', async () => {
  await page.goto(`${base}/`);
  await page.locator('#verdict', { hasText: 'Same signature' }).waitFor();
  await expectAccessible();
  await page.getByRole('link', { name: 'Traffic' }).click();
  await page.getByText(`curl ${base}/signature`).waitFor();
  expect((await service.request('GET', '/traffic')).headers['content-security-policy']).toMatch(
    /^default-src 'none'(?!.*unsafe)/,
  );

  await Promise.all([send('query Busy { a }', 6), send('{ b }', 2), send('{', 2)]);
  await page.getByText('About the 2 requests without a known signature').click();
  await page.getByText('2 requests (SyntaxError): The request was invalid').waitFor();
  await page.getByText('How to send them').click();
  await page.getByRole('link', { name: 'unnamed' }).focus();
  await send('{ b }', 10);
  await expect.poll(names).toEqual(['unnamed', 'Busy']);
  expect(await page.evaluate(() => document.activeElement?.textContent)).toBe('unnamed');
  expect(await page.getByText(`curl ${base}/outcomes`).isVisible()).toBe(true);
});

test('without a schema, a coordinate does not look unused', async () => {
  await page.goto(`${base}/traffic?search=Order.number`);
  await page.getByText('cannot be looked up without a schema').waitFor();
});

test('of 5,000 operations it builds only the first rows, and finds any', async () => {
  for (let batch = 0; batch < 5; batch++)
    await service.post(
      '/signature',
      Array.from({ length: 999 }, (_, index) => ({ query: `query N${batch}_${index} { f${batch}_${index} }` })),
    );
  await page.goto(`${base}/traffic`);
  await page.getByText('The first 50 of 4,997 operations').waitFor();
  await page.getByRole('link', { name: 'Show more' }).click();
  await expect.poll(names).toHaveLength(150);
  await page.getByRole('searchbox').fill('f4_998');
  await expect.poll(names).toEqual(['N4_998']);
});

test('with Redis it opens on all replicas, and an empty table does not claim that no request has come', async () => {
  const gaps = [{ from: '2026-01-01T00:00:00Z', until: '2026-01-01T00:10:00Z', cause: 'DataLost' }];
  const fleet = { scope: 'all', gaps, service: { capacity: 9, hasSharedTable: true } };
  await serveFrom((await startService()).url, (data) => ({ ...data, ...fleet }));
  await page.goto(`${base}/traffic`);
  await page.getByText(/A gap of 10 minutes from .* Redis lost data/).waitFor();
  expect(await texts('h2, #scope :checked')).toEqual(['all replicas', 'No request is on record']);
  const asked = page.waitForRequest('**/traffic/data?scope=replica');
  await page.getByLabel('Show').selectOption('replica');
  await asked;
  await page.unrouteAll({ behavior: 'wait' });
});

test("with Redis down, it says whose figures it shows, and does not call another replica's operation rare", async () => {
  const broken = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  onTestFinished(() => void broken.close());
  await once(broken, 'listening');
  const replica = await startService({ REDIS_URL: `redis://127.0.0.1:${(broken.address() as AddressInfo).port}` });
  await serveFrom(replica.url);
  await page.goto(`${base}/traffic?scope=all&signature=abababab`);
  await page.getByText('Redis cannot be read, so this shows only one replica').waitFor();
  await page.getByText('It may be among the requests that are missing here').waitFor();
  expect(await page.locator('#subtitle').textContent()).toMatch(/^The traffic of this replica/);
  await page.unrouteAll({ behavior: 'wait' });
});

test('with Live off, a verdict and its figures are of one moment, and are labelled with their true span', async () => {
  const other = await startService({ SCHEMA_PATH: LIBRARY_PATH });
  await other.post('/outcomes', [{ query: '{ me { name } }', duration_ms: 5 }]);
  await serveFrom(other.url);
  await page.goto(`${base}/traffic`);
  await page.getByLabel('Live').uncheck();
  expect(await page.locator('.figure', { hasText: 'Total time' }).textContent()).toMatch(/last \d+ seconds?$/);
  await other.post('/signature', Array(3).fill({ query: 'query Late { book { pages } }' }));
  await page.getByRole('searchbox').fill('Book.pages');
  await page.getByText('selected by 1 operation, with 3 requests').waitFor();
  expect(await names()).toEqual(['Late']);
});

test('a service that hangs is reported until it answers, and no old verdict stays under a new search', async () => {
  await page.goto(`${base}/traffic`);
  await page.locator('.operations').waitFor();
  let recover = () => {};
  const hang = new Promise<void>((resolve) => (recover = resolve));
  await page.route(/traffic\/data|healthz/, (route) => hang.then(() => route.continue()));
  const notice = page.getByRole('alert').filter({ hasText: 'The service does not answer' });
  await notice.waitFor();
  await page.getByLabel('Sort by').selectOption('failures');
  expect(await notice.textContent()).toContain('The figures below are from');
  recover();
  await notice.waitFor({ state: 'hidden' });

  await page.getByRole('searchbox').fill('Order.number');
  await page.locator('.verdict').waitFor();
  await page.route('**/traffic/data*', () => {});
  await page.getByRole('searchbox').fill('Order.total');
  await page.locator('.verdict').waitFor({ state: 'hidden' });
});

test('it says when selected text pauses the updates', async () => {
  await page.goto(`${base}/traffic`);
  await page.locator('.figure strong').first().selectText();
  await page.getByText('Updates are paused').waitFor();
  await page.evaluate(() => getSelection()?.removeAllRanges());
  await page.getByText('Updates are paused').waitFor({ state: 'hidden' });
});

test('it shows why it has no data', async () => {
  allowRefusals();
  await page.route('**/traffic/data*', (route) =>
    route.fulfill({ status: 403, json: { detail: 'Set <b>OPERATIONS_ACCESS</b>.' } }),
  );
  await page.goto(`${base}/traffic`);
  await page.getByText('Set <b>OPERATIONS_ACCESS</b>.').waitFor();
});

test("the playground takes a request's JSON, and keeps its text across a reload without putting it in a URL", async () => {
  await page.goto(`${base}/`);
  const query = 'query A { a } query B { b(c: "SECRET") }';
  const body = JSON.stringify({ query, operationName: 'B', variables: {} });
  await page.getByLabel('Operation A').fill(body);
  await page.getByText('query{b(c:)}').waitFor();
  await page.reload();
  await page.getByText('query{b(c:)}').waitFor();
  expect([await page.getByLabel('Operation A').inputValue(), page.url()]).toEqual([body, `${base}/`]);
});

test('the demo is made up, and shows a deploy at once: what is slower, since when, and what was edited', async () => {
  const demo = launch([process.execPath, 'examples/demo/main.js'], { PORT: '0' });
  onTestFinished(async () => expect(await demo.stop()).toBe(0));
  const [, url] = await until('the demo', () => /(http:\S+)\/traffic\n.*made up/.exec(demo.output()));
  await serveFrom(url);
  await page.goto(`${base}/traffic?search=Order.faxNumber`);
  await page.getByText(/was not used in .* requests over 7\d minutes/).waitFor();
  expect(await texts('.tabs a')).toEqual(['Operations 11', 'New 2', 'Slower 1', 'Deprecated in use 1']);

  await page.goto(`${base}/traffic?view=slower`);
  await page.getByRole('link', { name: 'Search' }).click();
  await page.getByRole('img', { name: /median \d\d\.\d ms.*median \d{3} ms/ }).waitFor();
  await page.getByRole('heading', { name: 'Failure rate over time' }).waitFor();
  expect(await page.getByRole('row', { name: 'web 8.4.0' }).textContent()).toMatch(/\d ms.*%$/);
  await expectAccessible();
  await expectToFit();

  await page.goto(`${base}/traffic?view=new`);
  await page.getByRole('link', { name: 'Navigation' }).click();
  await page.getByRole('link', { name: 'See what changed' }).click();
  await expect.poll(() => texts('.legend .added li')).toEqual([expect.stringContaining('products')]);
  await page.getByText(/the older: .* median [\d.]+ ms/).waitFor();
  await page.unrouteAll({ behavior: 'wait' });
});
