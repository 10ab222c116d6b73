import { hashInto } from 'blake3-jit';

const digest = Buffer.alloc(32);

export function blake3Hex(bytes: Uint8Array): string {
  hashInto(bytes, digest);
  return digest.toString('hex');
}
