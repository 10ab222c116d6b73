import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { beforeEach, expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { byHash } from '../support/persisted.js';
import { JSON_HEADERS, useService } from '../support/service.js';
import { allowRefusals, base, page, useBrowser } from './browser.js';

const service = useService();
useBrowser(service);

beforeEach(async () => {
  await page.goto(`${base}/`);
  await verdict('Same signature');
});

const verdict = (words: string) => page.locator('#verdict', { hasText: words }).waitFor();
const editor = (index: number) => page.locator('.editor').nth(index);
const shows = (index: number, text: string) => editor(index).locator('.output', { hasText: text }).waitFor();
const clipboard = () => page.evaluate(() => navigator.clipboard.readText());

async function type(...documents: string[]) {
  for (const [index, document] of documents.entries()) await editor(index).locator('textarea').fill(document);
}

/** Pasted JSON is sent as it is, so a refusal shows in the browser's console. */
async function paste(body: unknown, expected: string) {
  allowRefusals();
  await type(typeof body === 'string' ? body : JSON.stringify(body));
  await shows(0, expected);
}

async function runCopiedCurl() {
  await expect.poll(clipboard).toContain('curl');
  const { stdout } = await promisify(execFile)('sh', ['-c', await clipboard()], { env: { PATH: process.env.PATH } });
  return JSON.parse(stdout);
}

test('opens on two different texts with one signature, under a strict policy', async () => {
  const [a, b] = await Promise.all([0, 1].map((index) => editor(index).locator('textarea').inputValue()));
  expect(a).not.toBe(b);
  expect(await page.locator('.signature').allTextContents()).toEqual([signature(a), signature(b)]);
  expect((await service.request('GET', '/')).headers['content-security-policy']).toMatch(
    /^default-src 'none'(?!.*unsafe)/,
  );
});

test('marks the lines that differ', async () => {
  await type('{ user { id name } }', '{ user(id: 1) { id name email } }');
  await shows(0, 'query{user{id name}}');
  await shows(1, 'query{user(id:){email id name}}');
  await verdict('Different');
  expect(await page.locator('del').allTextContents()).toEqual(['  user {']);
  expect(await page.locator('ins').allTextContents()).toEqual(['  user(id:) {', '    email']);
});

test.each([
  { a: '{ u { a a } }', b: '{ u { a } }', removed: ['u › a (2 times, not 1)'], added: ['nothing'] },
  { a: '{ u { a } u { b } }', b: '{ u { a b } }', removed: ['u (2 times, not 1)'], added: ['nothing'] },
  { a: '{ u(x: 1) { a b } }', b: '{ u(y: 1) { a c } }', removed: ['u(x:)', 'u › b'], added: ['u(y:)', 'u › c'] },
  { a: '{ u(x: 1) { a } u(y: 1) { b } }', b: '{ u(y: 1) { b } }', removed: ['u(x:)'], added: ['nothing'] },
  { a: '{ a b }', b: 'mutation { a }', removed: ['query', 'b'], added: ['mutation'] },
])('sums up how $a differs from $b', async ({ a, b, ...expected }) => {
  await type(a, b);
  const listed = (side: string) => page.locator(`.legend .${side} li`).allTextContents();
  await expect.poll(async () => ({ removed: await listed('removed'), added: await listed('added') })).toEqual(expected);
});

test.each([
  ['a persisted query', JSON.stringify(byHash('{ unknown }'))],
  ['a typo in the JSON', '{"query": "{ a }",}'],
  ['a typo in a key', '{"qeury": "{ a }"}'],
  ['a wrong operationName', '{"query": "query A { a }", "operationName": "B"}'],
  ['a missing operationName', '{"query": "query A { a } query B { b }"}'],
  ['an algorithm', '{"query": "{ a a }", "algorithm": "merged"}'],
  ['lenient', '{"query": "{ a() }", "lenient": true}'],
])('answers pasted JSON with %s as the service does', async (_, body) => {
  const { json } = await service.post('/normalize', body, JSON_HEADERS);
  await paste(body, json.signature ?? json.detail);
});

test("pasted JSON follows the page's algorithm unless it has its own, and its curl command works", async () => {
  const request = { query: '{ a a(b: "é") }', variables: {} };
  await page.getByLabel('Algorithm').selectOption('apollo');
  await paste({ ...request, algorithm: 'merged' }, "the request's own merged");
  await verdict('A uses merged, and B uses apollo.');
  const expected = signature(request.query, { algorithm: 'apollo' });
  await paste(JSON.stringify(request, null, '\t'), expected);
  await editor(0).getByRole('button', { name: 'Copy curl command' }).click();
  expect((await runCopiedCurl()).signature).toBe(expected);
});

test('offers every item of a pasted batch', async () => {
  await paste([{ query: 'query A { a }' }, { query: '{' }, { query: '{ c }' }], 'query{a}');
  expect(await editor(0).locator('option').allTextContents()).toEqual([
    'item 1: A',
    'item 2: SyntaxError',
    'item 3: anonymous',
  ]);
  await editor(0).locator('select').selectOption({ index: 1 });
  await shows(0, 'line 1, column 2 of the document');
  await editor(0).locator('select').selectOption({ index: 2 });
  await shows(0, 'query{c}');
  await paste([], 'no request');
});

test('follows the choice of algorithm', async () => {
  await type('{ a a __typename }', '{ a }');
  await shows(1, 'query{a}');
  await verdict('Different');
  await page.getByLabel('Algorithm').selectOption('merged');
  await verdict('Same signature');
  expect(await page.locator('#difference').isVisible()).toBe(false);
});

test('offers the operations of a document that has several, and keeps the choice through a typo', async () => {
  await type('query A { a } query B { b }');
  await shows(0, 'query{a}');
  await editor(0).locator('select').selectOption('B');
  await shows(0, 'query{b}');
  await type('query A { a } query B { b');
  await verdict('Operation A has an error');
  await type('query A { a } query B { c }');
  await shows(0, 'query{c}');
  await type('query A { d }');
  await shows(0, 'query{d}');
  expect(await editor(0).locator('select').isVisible()).toBe(false);
});

test('shows warnings, and errors with a location to jump to', async () => {
  await type('{\n  a(b: )\n}', '{ a ...Gone }');
  await shows(1, 'UnknownFragment: Fragment "Gone"');
  await editor(0).getByRole('button', { name: 'line 2, column 8' }).click();
  expect(await page.evaluate(() => (document.activeElement as HTMLTextAreaElement).selectionStart)).toBe(9);
  expect(await editor(0).getByRole('button', { name: 'Copy signature' }).isDisabled()).toBe(true);
});

test('the link to an error scrolls there', async () => {
  await type(`{\n${'a\n'.repeat(99)}${'a '.repeat(150)}?${' a'.repeat(150)}\n${'a\n'.repeat(100)}}`);
  await editor(0).getByRole('button', { name: 'line 101, column 301' }).click();
  const middle = await editor(0)
    .locator('textarea')
    .evaluate((input) => ({
      x: (input.scrollLeft + input.clientWidth / 2) / input.scrollWidth,
      y: (input.scrollTop + input.clientHeight / 2) / input.scrollHeight,
    }));
  expect(middle).toEqual({ x: expect.closeTo(0.5, 1), y: expect.closeTo(0.5, 1) });
});

test('takes the verdict and the signature away while the service hangs, and then gives up', async () => {
  await page.route('**/normalize', () => {});
  await type('{ a }');
  await verdict('Waiting for the service');
  expect(await editor(0).locator('.signature').isVisible()).toBe(false);
  await verdict('The service did not answer');
});

test('inserts what it is given only as text', async () => {
  const markup = '<img src=x onerror=alert(1)>';
  const result = { signature: markup, normalized: markup, warnings: [{ code: markup, message: markup }] };
  await page.route('**/normalize', (route) => route.fulfill({ json: [result] }));
  await type(markup);
  await verdict('Different');
  expect(await editor(0).locator('.normalized').textContent()).toBe(markup);
  expect(await page.locator('main img').count()).toBe(0);
});

test('a slow earlier reply does not overwrite a newer one', async () => {
  const held = new Promise<() => Promise<void>>((resolve) => {
    page.route('**/normalize', (route) =>
      route.request().postData()?.includes('slow') ? resolve(() => route.continue()) : route.continue(),
    );
  });
  await type('{ slow }');
  const release = await held;
  await type('{ fast }');
  await shows(0, 'query{fast}');
  await release();
  await editor(1).locator('textarea').fill('{ fast }');
  await shows(1, 'query{fast}');
  expect(await editor(0).locator('.normalized').textContent()).toBe('query{fast}');
});

test('says so when the service does not answer', async () => {
  await page.route('**/normalize', (route) => route.fulfill({ body: 'a proxy page' }));
  await type('{ a }');
  await shows(0, 'did not answer');
  expect(await page.locator('#verdict').textContent()).toContain('Nothing to compare');
});

test('by keyboard alone, copies the signature and a curl command that works', async () => {
  const document = `# it's $HOME\n{ a(b: "\`id\` \\" !! é😀") }`;
  await type(document);
  await shows(0, 'query{a(b:)}');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await expect.poll(clipboard).toBe(signature(document));
  await page.keyboard.press('Tab');
  await page.keyboard.press('Space');
  expect((await runCopiedCurl()).signature).toBe(signature(document));
});

test('copies where the Clipboard API is withheld', async () => {
  await page.evaluate(() => Object.assign(navigator.clipboard, { writeText: undefined }) && undefined);
  await editor(1).getByRole('button', { name: 'Copy curl command' }).click();
  await expect.poll(clipboard).toContain('AccountPage');
});

test('fits a phone, in light and dark', async () => {
  await page.setViewportSize({ width: 320, height: 640 });
  await type(`query ${'N'.repeat(200)} { ${'long'.repeat(100)} } query B { b }`);
  await verdict('Different');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await background()).not.toBe(light);
});

test.each(['/docs', '/docs/'])('%s can try a request', async (path) => {
  await page.goto(base + path);
  const operation = page.locator('#operations-Signatures-signature');
  await operation.locator('.opblock-summary-control').click();
  await operation.getByRole('button', { name: 'Try it out' }).click();
  await operation.getByRole('button', { name: 'Execute' }).click();
  expect(await operation.locator('.live-responses-table').textContent()).toContain(
    signature('{ user(id: 1) { name } }'),
  );
});
