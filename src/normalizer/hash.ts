import { endianness } from 'node:os';
// This hasher starts synchronously, which lets the library be loaded with `require`.
import { createHasher, hashInto } from 'blake3-jit';

/** Matches a signature. A SHA-256 in hex has the same format, so it matches that too. */
export const HEX_DIGEST = /^[0-9a-f]{64}$/;

const digest = Buffer.alloc(32);

function hashAtOnce(bytes: Uint8Array): string {
  hashInto(bytes, digest);
  return digest.toString('hex');
}

function hashIncrementally(bytes: Uint8Array): string {
  return Buffer.from(createHasher().update(bytes).finalize()).toString('hex');
}

/**
 * From 4,096 bytes up, `hashInto` uses WebAssembly and fills its memory in the processor's byte order. WebAssembly is
 * little-endian, so big-endian machines must use the incremental hasher.
 */
export const blake3Hex = endianness() === 'LE' ? hashAtOnce : hashIncrementally;
