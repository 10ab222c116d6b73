// What the service's worker and the commands' threads both need to keep memory low.

import { setFlagsFromString } from 'node:v8';

/** Left alone, V8 sizes each heap by the machine, and garbage fills it. */
export function restrainHeapGrowth(): void {
  setFlagsFromString('--heap-growing-percent=30');
}

/** Unlike `Buffer.concat`, it never shares its buffer, so that can be handed to another thread. */
export function joinForTransfer(chunks: readonly Buffer[]): Buffer<ArrayBuffer> {
  const bytes = Buffer.allocUnsafeSlow(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let length = 0;
  for (const chunk of chunks) length += chunk.copy(bytes, length);
  return bytes;
}
