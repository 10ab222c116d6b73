import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SETTINGS } from '../src/config.js';
import { launch, ROOT, runToEnd } from './support/process.js';
import { expectOneLine, useService } from './support/service.js';

const service = useService();

test('--version and --help', async () => {
  const { version } = JSON.parse(readFileSync(`${ROOT}package.json`, 'utf8'));
  expect(await runToEnd(['--version'])).toEqual({ code: 0, output: `${version}\n` });
  const { output } = await runToEnd(['--help'], { PORT: 'ignored' });
  for (const { variable } of Object.values(SETTINGS)) expect(output).toContain(variable);
  await expectOneLine({}, 'see --help', ['--port']);
});

test('`npm start` passes its arguments on', async () => {
  const { exited, output } = launch(['npm', 'start', '--', '--help'], {
    PORT: '0',
    npm_config_update_notifier: 'false',
  });
  expect([await exited, output()]).toEqual([0, expect.stringContaining('Usage: graphql-signature')]);
});

test.each([
  ['PORT', '65536'],
  ['HOST', 'http://a'],
  ['LOG_LEVEL', 'loud\nlines'],
  ['DEFAULT_ALGORITHM', 'md5'],
  ['CACHE_MAX_BYTES', '64MB'],
  ['MAX_SELECTIONS', '0'],
  ['LOG_NEW_SIGNATURES', 'maybe'],
  ['SOCKET_PATH', '/a'.repeat(60)],
])('a bad %s is one line that names it', (variable, value) =>
  expectOneLine({ [variable]: value }, `${variable} must be`),
);

test('a port in use is reported in one line', async () => {
  const { port } = new URL(service.url);
  await expectOneLine({ PORT: port }, `PORT ${port}: already in use`);
});

test('`help` shows the same as --help, for the program and for a command', async () => {
  const runs = await Promise.all(
    [['help'], ['--help'], ['help', 'check'], ['help', 'nothing']].map((args) => runToEnd(args)),
  );
  expect(runs).toMatchObject([
    runs[1],
    { code: 0 },
    { code: 0, output: expect.stringContaining('--proposed PATH') },
    { code: 2 },
  ]);
});
