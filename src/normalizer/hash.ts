import { endianness } from 'node:os';
import { createHasher, hashInto } from 'blake3-jit';

/** A signature, and a SHA-256 too. */
export const HEX_DIGEST = /^[0-9a-f]{64}$/;

const digest = Buffer.alloc(32);

function hashAtOnce(bytes: Uint8Array): string {
  hashInto(bytes, digest);
  return digest.toString('hex');
}

function hashIncrementally(bytes: Uint8Array): string {
  return Buffer.from(createHasher().update(bytes).finalize()).toString('hex');
}

/** From 4,096 bytes up `hashInto` uses WebAssembly, whose memory it fills in the processor's byte order. */
export const blake3Hex = endianness() === 'LE' ? hashAtOnce : hashIncrementally;
