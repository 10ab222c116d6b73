// How V8 uses its heap. Node does not promise that these flags work, so `node-behaviour.slow.test.ts` checks them.

import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/**
 * By default V8 lets a heap grow to four times its live size before collecting, which fills a container. After this
 * call it collects when a heap has grown by `percent`.
 */
export function limitHeapGrowth(percent: number): void {
  setFlagsFromString(`--heap-growing-percent=${percent}`);
}

/** After Node 22, V8 lets the young generation grow by about 100 MB more than before. */
export function limitYoungGeneration(): void {
  if (Number.parseInt(process.versions.node, 10) > 22) setFlagsFromString('--semi-space-growth-factor=1');
}

/**
 * Returns a function that collects this thread's garbage once its heap and buffers have grown by `maxGrowthBytes`.
 * By itself, V8 waits until dead buffers reach about 64 MB. A collection blocks the thread for about 10 ms.
 */
export function garbageCollector(maxGrowthBytes: number): () => void {
  // The flag adds `gc` only to contexts that are made later, so a new one is needed.
  setFlagsFromString('--expose-gc');
  const gc: (options?: { type: 'minor' }) => void = runInNewContext('gc');
  let lowestBytes = usedBytes();
  return () => {
    const bytes = usedBytes();
    lowestBytes = Math.min(lowestBytes, bytes);
    if (bytes - lowestBytes < maxGrowthBytes) return;
    gc();
    // Dead buffers are freed in the background, and stay counted until the next collection. A minor one is enough.
    gc({ type: 'minor' });
    lowestBytes = usedBytes();
  };
}

function usedBytes(): number {
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  return heap + buffers;
}

/** An upper bound for a string's size: V8 uses one byte for each character if it can, and otherwise two. */
export function heapBytes(text: string): number {
  return Buffer.byteLength(text) === text.length ? text.length : 2 * text.length;
}

/** Copies a string that is to be kept. In V8, a substring keeps its whole parent string alive. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}
