// What the service's worker and the commands' threads both need to keep memory low.

import { setFlagsFromString } from 'node:v8';

/** Left alone, V8 sizes each heap by the machine, and garbage fills it. */
export function restrainHeapGrowth(): void {
  setFlagsFromString('--heap-growing-percent=30');
}

/** After Node 22, V8 lets the young generation grow by about 100 MB more than before. */
export function restrainYoungGeneration(): void {
  if (Number.parseInt(process.versions.node, 10) > 22) setFlagsFromString('--semi-space-growth-factor=1');
}

/** Unlike `Buffer.concat`, it never shares its buffer, so that can be handed to another thread. */
export function joinForTransfer(chunks: readonly Buffer[]): Buffer<ArrayBuffer> {
  const bytes = Buffer.allocUnsafeSlow(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let length = 0;
  for (const chunk of chunks) length += chunk.copy(bytes, length);
  return bytes;
}
