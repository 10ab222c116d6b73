import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import axe from 'axe-core';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';

export let page: Page;
export let base: string;
let complaints: string[];
let expectsRefusals: boolean;

/** A browser logs each reply with a status of 4xx as an error, at any time until the page is closed. */
export function allowRefusals() {
  expectsRefusals = true;
}

/** Opens a fresh page for each test. The test fails if the page has an error or sends a request to another host. */
export function useBrowser(service: { url: string }) {
  const PREFIX = '/tools/signatures';

  // Every test goes through this proxy, so each also shows that the pages work behind a path prefix.
  const proxy = createServer((incoming, outgoing) => {
    const { url = '', method, headers } = incoming;
    if (!url.startsWith(`${PREFIX}/`)) return void outgoing.writeHead(404).end();
    const forwarded = request(service.url + url.slice(PREFIX.length), { method, headers }, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode ?? 502, reply.headers)),
    );
    incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
  });

  let browser: Browser;

  beforeAll(async () => {
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    base = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}${PREFIX}`;
    const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });

  afterAll(async () => {
    await browser?.close();
    proxy.close();
  });

  beforeEach(async () => {
    page = await browser.newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
    page.setDefaultTimeout(15_000);
    complaints = [];
    expectsRefusals = false;
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    page.on(
      'request',
      (sent) =>
        sent.url().startsWith('http') &&
        (page.url().startsWith('file:') || !sent.url().startsWith(base)) &&
        complaints.push(sent.url()),
    );
  });

  afterEach(async () => {
    await page.close();
    expect(complaints.filter((text) => !(expectsRefusals && /status of 4\d\d/.test(text)))).toEqual([]);
  });
}

export const texts = (selector: string) => page.locator(selector).allTextContents();
export const names = () => texts('.operations .name');

/** Runs axe's accessibility rules on the page, in light and in dark. */
export async function expectAccessible() {
  await page.evaluate(axe.source);
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    // Preloading fetches the style sheets, which the content policy forbids.
    const { violations, passes } = await page.evaluate<axe.AxeResults>('axe.run({ preload: false })');
    expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
    expect(passes.map(({ id }) => id)).toContain('color-contrast');
  }
}

/** At each width, nothing overflows, no filter is too small to use, and no label of a chart overprints the next. */
export async function expectToFit() {
  for (const width of [320, 360, 420, 480, 540, 768, 1040]) {
    await page.setViewportSize({ width, height: 640 });
    const faults = await page.evaluate(() => {
      const all = (selector: string) => [...document.querySelectorAll(selector)].filter((one) => one.checkVisibility());
      const textBoxOf = (label: Element) => {
        const range = document.createRange();
        range.selectNodeContents(label);
        return range.getBoundingClientRect();
      };
      const overprints = (axis: Element) => {
        const boxes = [...axis.children].filter((label) => label.textContent).map(textBoxOf);
        return boxes.some((box, index) => index > 0 && box.left < boxes[index - 1].right);
      };
      return {
        overflowing: all('html, .card').filter((one) => one.scrollWidth > one.clientWidth).length,
        tooSmall: all('main :is(select, input)').filter((one) => one.clientWidth < 64).length,
        overprinted: all('.x-axis').filter(overprints).length,
      };
    });
    expect({ width, ...faults }).toEqual({ width, overflowing: 0, tooSmall: 0, overprinted: 0 });
  }
}
