import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { launch, until } from '../test/support/process.js';

// Usage: npx tsx scripts/screenshot.ts, after a build. Starts the demo, and writes docs/traffic.png.

const demo = launch([process.execPath, 'examples/demo/main.js'], { PORT: '0' });
const [address] = await until('the demo', () => /http:\S+/.exec(demo.output()));
const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
const page = await browser.newPage({ viewport: { width: 1180, height: 800 } });
await page.goto(address);
await page.locator('.operations').waitFor();
await page.screenshot({ path: 'docs/traffic.png', fullPage: true });
await browser.close();
await demo.stop();
