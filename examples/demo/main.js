// `npm run demo`: starts the service with a small schema and a made-up past, and keeps sending it made-up traffic.

import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { writeHistory } from './history.js';
import { sendOneSecond } from './traffic.js';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const folder = mkdtempSync(join(tmpdir(), 'graphql-signature-demo-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const table = join(folder, 'operations.json');
await writeHistory(table);

// Of the settings, only PORT is passed on. So made-up traffic cannot reach a real table in Redis or in a file.
const env = {
  PORT: process.env.PORT,
  SCHEMA_PATH: pathOf('schema.graphql'),
  OPERATIONS_PATH: table,
  METRICS_MAX_OPERATIONS: '20',
};
const service = spawn(process.execPath, [pathOf('../../dist/main.js')], { env, stdio: ['ignore', 'pipe', 'inherit'] });
service.on('exit', (code) => process.exit(code ?? 1));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => service.kill('SIGTERM'));

const url = await new Promise((resolve) => {
  createInterface(service.stdout).on('line', (line) => {
    const address = /listening at (http:[^"]+)/.exec(line)?.[1];
    if (address) resolve(address);
  });
});
await sendOneSecond(url, 0);
console.log(`Open ${url}/traffic
All of its traffic is made up. A deploy ten minutes ago made one operation slower and added two. Or search for Product.priceCents.
Press Ctrl+C to stop.`);
for (let second = 1; ; second++) {
  // Sending fails only while the service is stopping.
  await Promise.all([sendOneSecond(url, second).catch(() => {}), sleep(1000)]);
}
