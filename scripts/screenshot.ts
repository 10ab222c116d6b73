import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { shopRequest } from '../load/shop.js';
import { startServer } from '../test/support/process.js';

// Usage: npx tsx scripts/screenshot.ts, after a build. Sends three minutes of traffic, and writes docs/traffic.png.

const SECONDS = 180;
const NEWCOMER = 'query Recommendations { viewer { recommended(first: 8) { id title } } }';

const server = await startServer();
const post = (body: object[]): Promise<unknown> =>
  fetch(`${server.url}/signature/batch`, { method: 'POST', body: JSON.stringify(body) }).then((reply) => reply.text());
for (let second = 0; second < SECONDS; second++) {
  const count = Math.round(200 + 60 * Math.sin(second / 17) + second / 2);
  await post(Array.from({ length: count }, shopRequest));
  await post([{ documentId: 'unknown' }, ...(second % 3 ? [] : [{ query: '{' }])]);
  if (second > SECONDS - 60) await post(Array(second - SECONDS + 60).fill({ query: NEWCOMER }));
  await sleep(990);
}
const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
const page = await browser.newPage({ viewport: { width: 1180, height: 800 } });
await page.goto(`${server.url}/traffic`);
await page.locator('#operations li').first().waitFor();
await page.screenshot({ path: 'docs/traffic.png', fullPage: true });
await browser.close();
await server.stop();
