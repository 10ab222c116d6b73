/**
 * Remembers keys that were turned away once, in a fixed amount of memory, like the doorkeeper of TinyLFU.
 * A cache that admits a key only on its second occurrence is not emptied by a flood of one-off keys.
 * Two keys can share a slot, and then the earlier one is forgotten.
 */
export class Doorkeeper {
  private readonly slots: Int32Array;

  constructor(private readonly slotBits: number) {
    this.slots = new Int32Array(2 ** slotBits);
  }

  /** `key` must be a 32-bit hash. */
  has(key: number): boolean {
    return this.slots[key >>> (32 - this.slotBits)] === (key | 0);
  }

  add(key: number): void {
    this.slots[key >>> (32 - this.slotBits)] = key;
  }
}
