/**
 * An unordered set, for objects that come and go with each request or connection.
 *
 * A `Set` is slow for that. When V8 resizes one, the old table keeps its items and a link to the new table. Once one
 * table is in the old generation, that chain keeps every later item alive until a full collection. With uploads that
 * overlap, a `Set` made each request cost over 50% more processor time.
 */
export class ArraySet<Item extends object> {
  private readonly items: Item[] = [];
  private readonly indexes = new WeakMap<Item, number>();

  get size(): number {
    return this.items.length;
  }

  add(item: Item): void {
    if (!this.indexes.has(item)) this.indexes.set(item, this.items.push(item) - 1);
  }

  /** Returns whether the item was there. The last item takes its index. */
  delete(item: Item): boolean {
    const index = this.indexes.get(item);
    if (index === undefined) return false;
    const last = this.items[this.items.length - 1];
    this.items[index] = last;
    this.indexes.set(last, index);
    this.items.pop();
    return this.indexes.delete(item);
  }

  /** Returns a copy, so that the caller may delete items while it loops. */
  toArray(): Item[] {
    return [...this.items];
  }
}
