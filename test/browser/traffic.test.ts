import { expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { useService } from '../support/service.js';
import { base, complaints, page, useBrowser } from './browser.js';

const service = useService();
useBrowser(service);

const send = (query: string, times = 1) => service.post('/signature', Array(times).fill({ query }));
const names = () => page.locator('#operations .name').allTextContents();
const row = (name: string) => page.locator('#operations > li', { hasText: name });
const open = async () => {
  await page.goto(`${base}/traffic/`);
  await row('Busy').waitFor();
};

test('is linked with the playground, whose requests do not count, and says how to send something', async () => {
  await page.goto(`${base}/`);
  await page.locator('#verdict', { hasText: 'Same signature' }).waitFor();
  await page.getByRole('link', { name: 'Traffic' }).click();
  await page.getByText('Nothing has been signed yet').waitFor();
  expect(await page.locator('#empty pre').textContent()).toContain(`curl ${base}/signature`);
  expect((await service.request('GET', '/traffic')).headers['content-security-policy']).toMatch(
    /^default-src 'none'(?!.*unsafe)/,
  );

  await send('query Busy { a { b } }', 6);
  await send('{ c a { b } }', 2);
  await send('{', 2);
  await expect.poll(() => page.locator('#codes').textContent(), { timeout: 9000 }).toBe('SyntaxError20.0% · 2');
  expect(await names()).toEqual(['Busy', 'unnamed']);
  expect(await page.locator('.percent').allTextContents()).toEqual(['75.0%', '25.0%']);
  expect(await row('unnamed').locator('.fields').textContent()).toBe('a, c');
});

test('marks what is new, and sorts and searches', async () => {
  await open();
  await send('mutation Fresh { d }');
  await row('Fresh').locator('.new').waitFor();
  expect(await row('Busy').locator('.new').isVisible()).toBe(false);
  await page.getByLabel('Sort by').selectOption('firstSeen');
  await expect.poll(names).toEqual(['Fresh', 'unnamed', 'Busy']);
  await page.getByLabel('Search').fill('bus');
  await expect.poll(names).toEqual(['Busy']);
  await page.getByLabel('Search').fill('<img src=x>');
  await page.getByText('No operation matches.').waitFor();
});

test('by keyboard, shows a text and compares two, and keeps the focus when rows move', async () => {
  await open();
  await row('unnamed').locator('summary').focus();
  await page.keyboard.press('Enter');
  await expect.poll(() => row('unnamed').locator('pre').textContent()).toBe('query {\n  a {\n    b\n  }\n  c\n}');
  expect(await row('unnamed').locator('.signature').textContent()).toBe(signature('{ c a { b } }'));
  await send('{ c a { b } }', 10);
  await expect.poll(names, { timeout: 9000 }).toEqual(['unnamed', 'Busy', 'Fresh']);
  await page.keyboard.press('Shift+Tab');
  await page.keyboard.press('Space');
  await row('Busy').getByRole('checkbox').check();
  await page.locator('#difference').waitFor();
  expect(await page.locator('#rows del, #rows ins').allTextContents()).toEqual(['  c']);
  await page.getByRole('button', { name: 'Close' }).click();
  expect(await page.locator('#operations input:checked').count()).toBe(0);
});

test('fits a phone, in light and dark', async () => {
  await send(`query ${'N'.repeat(120)} { ${'long'.repeat(100)} }`);
  await page.setViewportSize({ width: 320, height: 640 });
  await open();
  await row('NNN').locator('summary').click();
  await row('NNN').locator('pre', { hasText: 'long' }).waitFor();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await background()).not.toBe(light);
});

test('shows why it has no data', async () => {
  await page.route('**/traffic/data*', (route) =>
    route.fulfill({ status: 403, json: { detail: 'Set <b>OPERATIONS_ACCESS</b>.' } }),
  );
  await page.goto(`${base}/traffic`);
  await page.getByText('Set <b>OPERATIONS_ACCESS</b>.').waitFor();
  await page.close();
  expect(new Set(complaints.splice(0))).toEqual(new Set([expect.stringContaining('403')]));
});
