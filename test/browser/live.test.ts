// What only the live traffic page does.

import { expect, onTestFinished, test } from 'vitest';
import { launch, until } from '../support/process.js';
import { useService } from '../support/service.js';
import { base, complaints, expectAccessible, page, useBrowser } from './browser.js';

const service = useService();
useBrowser(service);

const send = (query: string, times = 1) => service.post('/signature', Array(times).fill({ query }));
const names = () => page.locator('.operations .name').allTextContents();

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
  await page.getByText('2 SyntaxError').waitFor();
  await page.getByText('How to send them').click();
  await page.getByRole('link', { name: 'unnamed' }).focus();
  await send('{ b }', 10);
  await expect.poll(names, { timeout: 9000 }).toEqual(['unnamed', 'Busy']);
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

test("with Redis, a link finds another replica's operation, and this replica's figures are labelled", async () => {
  const own = await service.get('/traffic/data');
  const other = { ...own.operations[0], signature: 'ab'.repeat(32), names: ['Elsewhere'], timed: 1, totalMs: 5 };
  await page.route('**/traffic/data*', (route) => {
    const operations = route.request().url().includes('scope=all') ? [other] : [];
    return route.fulfill({ json: { ...own, operations, service: { capacity: 9, hasSharedTable: true } } });
  });
  await page.route('**/operations/abab*', (route) => route.fulfill({ json: { normalized: 'query{a}' } }));
  await page.goto(`${base}/traffic?signature=abababab`);
  await page.getByRole('heading', { name: 'Elsewhere' }).waitFor();
  await page.getByText('this replica only').waitFor();
  expect(await page.getByLabel('Show').inputValue()).toBe('all');
});

test('it shows why it has no data', async () => {
  await page.route('**/traffic/data*', (route) =>
    route.fulfill({ status: 403, json: { detail: 'Set <b>OPERATIONS_ACCESS</b>.' } }),
  );
  await page.goto(`${base}/traffic`);
  await page.getByText('Set <b>OPERATIONS_ACCESS</b>.').waitFor();
  await page.close();
  expect(new Set(complaints.splice(0))).toEqual(new Set([expect.stringContaining('403')]));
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

test('the demo has clients, a slow operation and a deprecated field, and says that they are made up', async () => {
  const demo = launch([process.execPath, 'examples/demo/main.js'], { PORT: '0' });
  onTestFinished(async () => expect(await demo.stop()).toBe(0));
  const [, url] = await until('the demo', () => /(http:\S+)\/traffic\n.*made up/.exec(demo.output()));
  const report = async () => (await fetch(`${url}/operations/report`)).json();
  await until('a failing checkout', async () =>
    (await report()).operations.some(({ names, failures }) => names[0] === 'Checkout' && failures > 0),
  );
  const { operations, deprecated, unaccounted } = await report();
  expect([operations[0].names, operations[0].clients.length > 0, deprecated[0].coordinate, unaccounted]).toEqual([
    ['OrderHistory'],
    true,
    'Product.priceCents',
    0,
  ]);
});
