// Runs the commands of the README and of each guide, and compares what they print with the block that follows them.

import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { freePort, launch, MAIN, ROOT, until } from '../support/process.js';
import { tool } from '../support/tools.js';
import { startGraphqlServer } from './support/graphql-server.js';
import { scratchFolder } from './support/redis.js';

/** Commands that keep running, and what each prints when it is ready. */
const SERVERS = /\b(?:npm start|npm run demo|envoy|redis-server)\b/;
const READY = /listening at|Open http|starting main dispatch loop|Ready to accept/;

const read = (file: string) => readFileSync(ROOT + file, 'utf8');
const sections = [
  // The README's other blocks install the project and run this test suite.
  read('README.md')
    .replace('npm ci && npm start', 'npm start')
    .replace(/```sh\nnpm (ci && npm test|run demo)\n```/g, ''),
  ...read('docs/guides.md').split(/^## /m).slice(1),
];

test.each(sections.map((text) => [text.slice(0, text.indexOf('\n')), text]))('%s', async (_title, text) => {
  const server = await startGraphqlServer();
  onTestFinished(server.stop);
  const ports: Record<string, unknown> = { 4000: server.address.split(':')[1] };
  for (const port of [7070, 7072, 8080, 6379]) ports[port] = await freePort();
  const localized = (text: string) => text.replace(/\b(?:4000|7070|7072|8080|6379)\b/g, (port) => String(ports[port]));
  const folder = scratchFolder();
  for (const name of ['dist', 'scripts', 'package.json']) symlinkSync(ROOT + name, `${folder}/${name}`);
  cpSync(`${ROOT}examples`, `${folder}/examples`, { recursive: true });
  writeFileSync(
    `${folder}/examples/envoy.yaml`,
    localized(read('examples/envoy.yaml')).replace('0.0.0.0', '127.0.0.1'),
  );
  const env = {
    PORT: ports[7070],
    PATH: `${process.env.PATH}:${tool('python/bin')}`,
    npm_config_update_notifier: 'false',
  };

  const blocks = [...localized(text).matchAll(/```sh\n(.*?)```\n(?:\n```(?:text|json)\n(.*?)\n```)?/gs)];
  expect(blocks.some(([, , expected]) => expected)).toBe(true);
  for (const [, commands, expected] of blocks) {
    // npx would build the project again, under the other tests' feet.
    const script = commands.replaceAll('npx graphql-signature', `node ${MAIN}`);
    if (SERVERS.test(script)) {
      const running = launch(['sh', '-c', `exec env ${script}`], env, folder);
      onTestFinished(async () => void (await running.stop()));
      await until(commands, () => READY.test(running.output()));
      continue;
    }
    const pattern = new RegExp((expected ?? '').replace(/[^\w\s…]/g, '\\$&').replaceAll('…', '.*'), 's');
    let printed = '';
    // Outcomes and the shared table arrive in the background, so a command that only reads is tried again.
    const isRight = async () => {
      const { exited, output } = launch(['sh', '-ec', script], env, folder);
      const code = await exited;
      printed = output();
      return expected === undefined ? code === 0 : pattern.test(printed);
    };
    await until(commands, isRight).catch(() => expect.fail(`${commands} printed:\n${printed}`));
  }
});

test('on a terminal, `npm start` says where the pages are, and no line is JSON', async () => {
  const running = launch(['script', '--quiet', '--command', 'npm start', '/dev/null'], {
    PORT: '0',
    npm_config_update_notifier: 'false',
  });
  await until('the addresses', () => /API reference +http:.*\/docs/.test(running.output()));
  running.child.stdin?.write('\x03');
  await running.exited;
  expect(running.output()).toMatch(/Playground +http:.*Traffic +http:.*Shutting down/s);
  expect(running.output()).not.toMatch(/eval|"level"/);
});

test('every link in the manual leads to a file and a heading', () => {
  const broken = [
    'README.md',
    ...readdirSync(`${ROOT}docs`)
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]+))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = new URL(path || page.replace('docs/', ''), `file://${ROOT}${page}`);
      if (!existsSync(target)) return [`${page} ${link}`];
      const headings = anchor ? (readFileSync(target, 'utf8').match(/(?<=^#+ ).*/gm) ?? []) : [];
      const anchors = headings.map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
      return !anchor || anchors.includes(anchor) ? [] : [`${page} ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});
