/**
 * Keeps a value with each of a server's objects, under a symbol of its own. A `WeakMap` would do the same, but V8's
 * minor collections keep its values alive, and through them whole requests, which makes collecting garbage costly.
 */
export class Attachment<Value> {
  private readonly key = Symbol('graphql-signature');

  get(owner: object | undefined): Value | undefined {
    // A batch's contexts inherit from one object, whose value is not theirs.
    return owner && Object.hasOwn(owner, this.key) ? (owner as Record<symbol, Value>)[this.key] : undefined;
  }

  /** The property is not enumerable, so a copy of the owner does not get it. */
  set(owner: object, value: Value): void {
    Reflect.defineProperty(owner, this.key, { value, writable: true });
  }
}
