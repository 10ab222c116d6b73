// A history as bytes, for Redis. Its items are MessagePack, which is read four times as fast as JSON, because objects
// of the same shape share their keys. The items are gzipped in blocks. Each block follows its length, and `END` follows the last.

import { promisify } from 'node:util';
import { gunzipSync, gzip } from 'node:zlib';
// This entry point has no native code, and the build bundles it.
import { Packr } from 'msgpackr/pack';
import { concatInTurns } from '../../util/turns.js';
import type { History } from '../summary/history.js';
import { detailBytesOf, textBytesOf } from '../summary/operation.js';
import type { Summary } from '../summary/summary.js';
import { DamagedDataError, type Item, itemsOf, readItems } from './format.js';

/** The memory that the items of one block take. Such a block is made or read in a few milliseconds. */
const BLOCK_BYTES = 256 * 1024;
const SMALL_ITEM_BYTES = 200;
/** Most blocks fit into one such buffer, which is below the allocator's threshold in scripts/start.sh. */
const GZIP_CHUNK_BYTES = 48 * 1024;
const LENGTH_BYTES = 4;
const END = Buffer.from('end\n');

const packr = new Packr({ useRecords: true });
/** It runs on another thread, so the event loop is free between two blocks. */
const compress = promisify(gzip);

export async function pack(history: History): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for (const items of inBlocks(itemsOf(history))) {
    const block = await compress(packr.pack(items), { level: 1, chunkSize: GZIP_CHUNK_BYTES });
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32BE(block.length);
    parts.push(length, block);
  }
  return concatInTurns([...parts, END]);
}

/** Rejects with a `DamagedDataError` for anything that `pack` did not make. `readItems` explains `base`. */
export async function unpack(packed: Uint8Array, base?: Summary): Promise<History> {
  try {
    return await readItems(unpackItems(Buffer.from(packed.buffer, packed.byteOffset, packed.length)), base);
  } catch {
    throw new DamagedDataError();
  }
}

function* inBlocks(items: Iterable<Item>): Generator<Item[]> {
  let block: Item[] = [];
  let bytes = 0;
  for (const item of items) {
    block.push(item);
    bytes += item.operation ? textBytesOf(item.operation) + detailBytesOf(item.operation) : SMALL_ITEM_BYTES;
    if (bytes < BLOCK_BYTES) continue;
    yield block;
    [block, bytes] = [[], 0];
  }
  if (block.length > 0) yield block;
}

/** No checksum covers the lengths. A damaged one must not end the value early, or its other operations would look unused. */
function* unpackItems(packed: Buffer): Generator<unknown> {
  for (let rest = packed; !rest.equals(END); ) {
    const end = LENGTH_BYTES + rest.readUInt32BE();
    yield* packr.unpack(gunzipSync(rest.subarray(LENGTH_BYTES, end)));
    rest = rest.subarray(end);
  }
}
