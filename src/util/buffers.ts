import { MessageChannel, type MessagePort } from 'node:worker_threads';

/** A smaller buffer may be part of Node's shared pool, and costs little to leave to the garbage collector. */
const MIN_RELEASED_BYTES = 16 * 1024;

/** glibc maps an allocation of this size separately: only its used pages are resident, and freeing returns them. */
export const MIN_GROWN_BYTES = 33 * 1024 * 1024;

let closedPort: MessagePort | undefined;

/**
 * Frees an array's memory at once and leaves the array empty, unless it shares its buffer with others.
 * Only the code that made or received a large buffer may call this, once nothing else holds it.
 * Left to the garbage collector, a flood's dead bodies and scratch arrays take it to the limit of its memory.
 * Node 20 has no API for this, but transferring the buffer to a closed port has that effect.
 */
export function release({ buffer, byteLength }: ArrayBufferView): void {
  if (byteLength < MIN_RELEASED_BYTES || byteLength !== buffer.byteLength) return;
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(undefined, [buffer as ArrayBuffer]);
}

/** Unlike `Buffer.concat`, this never uses Node's shared pool, so the result can be transferred to another thread. */
export function joinForTransfer(chunks: readonly Buffer[]): Buffer<ArrayBuffer> {
  const bytes = Buffer.allocUnsafeSlow(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let length = 0;
  for (const chunk of chunks) length += chunk.copy(bytes, length);
  return bytes;
}
