import { MessageChannel, type MessagePort } from 'node:worker_threads';

/** Smaller buffers may be shared, as Node's pool is, and cost little to leave to the collector. */
const LEAST_RELEASED_BYTES = 16 * 1024;

/** glibc maps this much afresh: only the pages in use are resident, and freeing gives them back at once. */
export const LEAST_GROWN_BYTES = 33 * 1024 * 1024;

let nowhere: MessagePort | undefined;

/**
 * Frees an array that has its buffer to itself, and leaves it empty. Left to the collector, a flood's dead bodies and
 * scratch arrays held over 150 MB. Node 20 can only do this by sending the buffer to a closed port.
 */
export function release({ buffer, byteLength }: ArrayBufferView): void {
  if (byteLength < LEAST_RELEASED_BYTES || byteLength !== buffer.byteLength) return;
  if (!nowhere) {
    nowhere = new MessageChannel().port1;
    nowhere.close();
  }
  nowhere.postMessage(undefined, [buffer as ArrayBuffer]);
}
