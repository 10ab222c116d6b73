/** At most: V8 stores a string in one byte a character if it can, and otherwise in two. */
export function heapBytes(text: string): number {
  return Buffer.byteLength(text) === text.length ? text.length : 2 * text.length;
}
