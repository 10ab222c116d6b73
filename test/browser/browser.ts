import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import axe from 'axe-core';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';

export let page: Page;
export let base: string;
export let complaints: string[];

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
    expect(complaints).toEqual([]);
  });
}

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
