// How V8 uses its heap. Node does not promise that these flags work, so `node-behaviour.slow.test.ts` checks them.

import { executionAsyncResource } from 'node:async_hooks';
import { setFlagsFromString } from 'node:v8';

const TIGHT_RESIDENT_BYTES = 320e6;

/**
 * By default V8 lets a heap grow to four times its live size before collecting, which fills a container. After this
 * call it collects when a heap has grown by `percent`.
 */
export function limitHeapGrowth(percent: number): void {
  setFlagsFromString(`--heap-growing-percent=${percent}`);
}

/**
 * Collects garbage early only while much memory is in use. A growth limit of 15% keeps a flood's memory down, but it
 * takes a sixth of the processor while a full table is being read.
 */
export function adaptHeapGrowth(): void {
  let current = 0;
  const adapt = (): void => {
    const percent = isMemoryTight() ? 15 : 60;
    if (percent !== current) limitHeapGrowth(percent);
    current = percent;
  };
  adapt();
  setInterval(adapt, 250).unref();
}

function isMemoryTight(): boolean {
  try {
    return process.memoryUsage.rss() > TIGHT_RESIDENT_BYTES;
  } catch {
    // Node reads this from /proc, which fails if that is missing or if the process has run out of file descriptors.
    return true;
  }
}

/** Keeps the young generations of all threads small. Call this before a worker starts. */
export function limitYoungGeneration(): void {
  // This clears the flag that `npm start` gives. The main thread keeps that size, and each worker gets its own smaller one.
  setFlagsFromString('--max-semi-space-size=0');
  // After Node 22, V8 lets the young generation grow by about 100 MB more than before.
  if (Number.parseInt(process.versions.node, 10) > 22) setFlagsFromString('--semi-space-growth-factor=1');
}

const kept: object[] = [];

/**
 * If a full collection finds none of `process.nextTick`'s objects alive, Node 20 forgets their shape, and from then on
 * takes five times as long for each call. A request makes several.
 */
export function keepNextTickFast(): void {
  process.nextTick(() => kept.push(executionAsyncResource()));
}

/** An upper bound for a string's size: V8 uses one byte for each character if it can, and otherwise two. */
export function heapBytes(text: string): number {
  return Buffer.byteLength(text) === text.length ? text.length : 2 * text.length;
}

/** Copies a string that is to be kept. In V8, a substring keeps its whole parent string alive. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}
