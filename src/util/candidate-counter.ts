/**
 * Counts keys that a full table has turned away, in a fixed amount of memory. As in HeavyKeeper, a key that finds
 * another in its slot wears that one's count down, so a flood of rare keys cannot inflate or erase a frequent one.
 */
export class CandidateCounter {
  private readonly keys: Int32Array;
  private readonly counts: Float32Array;

  constructor(private readonly slotBits: number) {
    this.keys = new Int32Array(2 ** slotBits);
    this.counts = new Float32Array(2 ** slotBits);
  }

  /** `key` must be a 32-bit hash. Returns the key's total weight so far, which may be too low. */
  add(key: number, weight: number): number {
    const slot = key >>> (32 - this.slotBits);
    const isOwn = this.keys[slot] === (key | 0);
    if (!isOwn && this.counts[slot] > weight) {
      this.counts[slot] -= weight;
      return weight;
    }
    this.keys[slot] = key;
    const total = weight + (isOwn ? this.counts[slot] : 0);
    this.counts[slot] = total;
    return total;
  }

  forget(key: number): void {
    const slot = key >>> (32 - this.slotBits);
    if (this.keys[slot] === (key | 0)) this.counts[slot] = 0;
  }
}
