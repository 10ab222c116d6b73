// Helpers for a stream of bytes.

export type Chunks = AsyncIterable<Buffer>;

/** Returns the start of a stream, and a stream that still yields everything. An error is left to that stream. */
export async function peek(chunks: Chunks, isEnough: (start: Buffer) => boolean): Promise<[Buffer, Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  let failure: unknown;
  try {
    while (!isEnough(start)) {
      const { value, done } = await iterator.next();
      if (done) break;
      start = Buffer.concat([start, value]);
    }
  } catch (error) {
    failure = error;
  }
  async function* all(): Chunks {
    if (start.length > 0) yield start;
    if (failure) throw failure;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [start, all()];
}

export async function* tapped(chunks: Chunks, onChunk: (chunk: Buffer) => void): Chunks {
  for await (const chunk of chunks) {
    onChunk(chunk);
    yield chunk;
  }
}

export async function* inPieces(chunks: Chunks, maxBytes: number): Chunks {
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += maxBytes) yield chunk.subarray(start, start + maxBytes);
  }
}
