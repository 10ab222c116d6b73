// The service saves memory through behaviour that Node does not document. These tests fail when a new Node drops it.

import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ROOT, SHIPPED_FLAGS } from '../support/process.js';

const IMPORTS = `
  import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
  import { InFlightBodies } from './dist/core/http/in-flight-bodies.js';
  import { release } from './dist/util/buffers.js';
  import { adaptHeapGrowth, limitYoungGeneration } from './dist/util/heap.js';`;

/** Runs a script and returns what it prints. It needs a new process, because V8 flags cannot be undone. */
function runScript(script: string, flags: string[] = []): string {
  const args = [...flags, '--input-type=module', '--eval', IMPORTS + script];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
  // V8 reports an unknown flag only on standard error.
  expect(stderr).toBe('');
  return stdout;
}

test.each([
  [0, '1.6'],
  [400, '1.1'],
])('with %i MB of buffers, V8 lets the heap grow by a factor of %s', (ballastMb, factor) => {
  const script = `
    globalThis.ballast = Buffer.alloc(${ballastMb}e6, 1);
    adaptHeapGrowth();
    gc();`;
  // Sizes and limits depend on the young generation's size, and so on how busy the machine is. The factor does not.
  const trace = runScript(script, ['--expose-gc', '--trace-gc-verbose']);
  expect([...trace.matchAll(/(?:factor |KB \()(\d\.\d)/g)].at(-1)?.[1]).toBe(factor);
});

test('a process that has run out of file descriptors, and so cannot read its memory, lives on', () => {
  const script = `
    import { openSync } from 'node:fs';
    const print = process.stdout.write.bind(process.stdout);
    adaptHeapGrowth();
    try {
      for (;;) openSync('/dev/null');
    } catch {}
    setTimeout(() => print('alive'), 600);`;
  const command = ['ulimit -n 64 && exec "$@"', 'sh', process.execPath, '--input-type=module', '--eval'];
  expect(spawnSync('sh', ['-c', ...command, IMPORTS + script], { cwd: ROOT, encoding: 'utf8' }).stdout).toBe('alive');
});

test('after limitYoungGeneration, the young generation stays small where Node would let it grow', () => {
  const peakMb = runScript(`
    limitYoungGeneration();
    const live = new Array(400_000);
    let peak = 0;
    for (let count = 0; count < 5e6; count++) {
      live[count % live.length] = { count, list: [count, count, count, count] };
      if (count % 20_000 > 0) continue;
      peak = Math.max(peak, getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space').space_size);
    }
    console.log(peak / 1e6);`);
  expect(Number(peakMb)).toBeLessThan(Number.parseInt(process.versions.node, 10) > 22 ? 14 : 34);
});

test("after limitYoungGeneration, the shipped flags leave a worker's young generation at its own size", () => {
  const grow = `
    const { getHeapSpaceStatistics } = await import('node:v8');
    const live = new Array(400_000);
    for (let count = 0; count < 2e6; count++) live[count % live.length] = { count, list: [count, count] };
    console.log(getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space').space_size / 1e6);`;
  // The factor that later versions of Node get would hide the limit.
  const script = `
    limitYoungGeneration();
    (await import('node:v8')).setFlagsFromString('--semi-space-growth-factor=2');
    const { Worker } = await import('node:worker_threads');
    new Worker(${JSON.stringify(grow)}, { eval: true, resourceLimits: { maxYoungGenerationSizeMb: 6 } });`;
  const megabytes = Number(runScript(script, SHIPPED_FLAGS));
  expect(megabytes).toBeGreaterThan(1);
  expect(megabytes).toBeLessThan(5);
});

test('uploads that overlap are freed by minor collections once they have ended', () => {
  const script = `
    const oldMb = () => getHeapSpaceStatistics().find(({ space_name }) => space_name === 'old_space').space_used_size / 1e6;
    const bodies = new InFlightBodies(10_000);
    function uploadTogether() {
      const uploads = Array.from({ length: 32 }, () => ({ heldBytes: 0, request: new Array(1000).fill(0) }));
      for (const upload of uploads) bodies.add(upload, 1);
      for (const upload of uploads) bodies.remove(upload);
    }
    gc();
    gc();
    const before = oldMb();
    for (let turn = 0; turn < 40; turn++) {
      uploadTogether();
      gc({ type: 'minor' });
    }
    console.log(oldMb() - before);`;
  // The uploads have 10 MB in all, and a Set would keep most of that.
  expect(Number(runScript(script, ['--expose-gc']))).toBeLessThan(1);
});

test('release gives a buffer back to the system at once, even while it is still referenced', () => {
  const output = runScript(`
    const before = process.memoryUsage.rss();
    const buffers = Array.from({ length: 10 }, () => {
      const buffer = Buffer.alloc(40e6, 1);
      release(buffer);
      return buffer;
    });
    const grownMb = (process.memoryUsage.rss() - before) / 1e6;
    console.log(JSON.stringify({ grownMb, lengths: buffers.map(({ length }) => length) }));`);
  const { grownMb, lengths } = JSON.parse(output);
  expect(lengths).toEqual(Array(10).fill(0));
  expect(grownMb).toBeLessThan(40);
});

test('release leaves a buffer alone that may share its memory', () => {
  const lengths = runScript(`
    const whole = Buffer.alloc(1e6);
    const pooled = Buffer.from('pooled');
    for (const buffer of [whole.subarray(1), pooled]) release(buffer);
    console.log(JSON.stringify([whole.length, pooled.length]));`);
  expect(JSON.parse(lengths)).toEqual([1e6, 6]);
});
