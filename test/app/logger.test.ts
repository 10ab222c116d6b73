import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { ROOT } from '../support/process.js';

test('log lines are dropped, not kept without bound, while standard output is behind', async () => {
  const script = `
    import { createLogger } from './dist/app/serve.js';
    const log = createLogger('info');
    for (let count = 0; count < 3000; count++) log.info('x'.repeat(10_000));`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', script], { cwd: ROOT });
  let bytes = 0;
  child.stdout.on('data', (chunk) => (bytes += chunk.length));
  await once(child, 'close');
  expect(bytes).toBeGreaterThan(1e6);
  expect(bytes).toBeLessThan(10e6);
});
