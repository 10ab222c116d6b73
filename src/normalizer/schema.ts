import { Char } from './chars.js';
import { OPERATION_TYPES, type OperationType } from './result.js';

/**
 * A type, field or argument, or the fact that a type has some supertype. Members are numbered in the order of their
 * coordinates, and found by their owner and the bytes of their name, so that signing builds no strings.
 */
export type Member = number;
export const NONE = -1;

export const enum Column {
  Owner,
  NameStart,
  NameEnd,
  /** A field's type, if that is an object, interface or union. */
  Target,
  Flags,
  Count,
}

export const enum Flag {
  Deprecated = 1,
  Introspection = 2,
}

/** The schema is held in flat arrays, so that copying it to another thread takes almost no time. */
export interface SchemaData {
  /** A hash of the rest. Schemas that differ only in what signing ignores have the same id. */
  readonly id: string;
  readonly roots: Member[];
  readonly names: Uint8Array;
  readonly rows: Int32Array;
  /** A hash table with open addressing. Requests only read it, so they cannot cause collisions. */
  readonly slots: Int32Array;
}

/** `<`, which starts the name of a member that stands for a supertype. */
const SUPERTYPE_MARK = 0x3c;
const DECODER = new TextDecoder();
const FNV_PRIME = 0x01000193;

export function hashName(owner: Member, bytes: Uint8Array, start: number, end: number): number {
  let hash = Math.imul(owner + 2, 0x9e3779b1);
  for (let position = bytes[start] === SUPERTYPE_MARK ? start + 1 : start; position < end; position++)
    hash = Math.imul(hash ^ bytes[position], FNV_PRIME);
  return hash ^ (hash >>> 15);
}

export class Schema {
  readonly id: string;
  private readonly metaFields: Map<string, Member>;
  private readonly coordinates = new Map<Member, string>();

  constructor(readonly data: SchemaData) {
    this.id = data.id;
    this.metaFields = new Map([
      ['__schema', this.findText(NONE, '__Schema')],
      ['__type', this.findText(NONE, '__Type')],
    ]);
  }

  root(type: OperationType): Member {
    return this.data.roots[OPERATION_TYPES.indexOf(type)];
  }

  type(bytes: Uint8Array, start: number, end: number): Member {
    return this.find(NONE, bytes, start, end, 0);
  }

  /** A type's field, or a field's argument. */
  member(owner: Member, bytes: Uint8Array, start: number, end: number): Member {
    return owner === NONE ? NONE : this.find(owner, bytes, start, end, 0);
  }

  /** The known type inside the field of that name. */
  typeInside(type: Member, bytes: Uint8Array, start: number, end: number): Member {
    const field = this.member(type, bytes, start, end);
    if (field !== NONE) return this.cell(field, Column.Target);
    const mayBeMeta = bytes[start] === Char.Underscore && end - start <= '__schema'.length;
    return mayBeMeta ? (this.metaFields.get(String.fromCharCode(...bytes.subarray(start, end))) ?? NONE) : NONE;
  }

  /** Whether a type condition of that name always holds for the type. */
  isAlways(type: Member, bytes: Uint8Array, start: number, end: number): boolean {
    return (
      type !== NONE && (this.isNamed(type, bytes, start, end, 0) || this.find(type, bytes, start, end, 1) !== NONE)
    );
  }

  has(member: Member, flag: Flag): boolean {
    return (this.cell(member, Column.Flags) & flag) !== 0;
  }

  /** Whether a number from Redis is that of a field or an argument. */
  isCoordinate(member: number): boolean {
    return member < this.data.rows.length / Column.Count && this.cell(member, Column.Owner) !== NONE;
  }

  isDeprecated(member: Member): boolean {
    return this.has(member, Flag.Deprecated);
  }

  /** The coordinate of a field or an argument. */
  coordinate(member: Member): string {
    const owner = this.cell(member, Column.Owner);
    const isField = this.cell(owner, Column.Owner) === NONE;
    const coordinate =
      this.coordinates.get(member) ??
      (isField ? `${this.name(owner)}.${this.name(member)}` : `${this.coordinate(owner)}(${this.name(member)}:)`);
    this.coordinates.set(member, coordinate);
    return coordinate;
  }

  private findText(owner: Member, name: string): Member {
    return this.find(owner, Buffer.from(name), 0, name.length, 0);
  }

  /** `marks` is 1 to find a supertype, and otherwise 0. */
  private find(owner: Member, bytes: Uint8Array, start: number, end: number, marks: number): Member {
    const { slots, names } = this.data;
    for (let slot = hashName(owner, bytes, start, end); ; slot++) {
      const member = slots[slot & (slots.length - 1)];
      if (member === NONE) return NONE;
      if (this.cell(member, Column.Owner) !== owner || !this.isNamed(member, bytes, start, end, marks)) continue;
      if (marks === 0 || names[this.cell(member, Column.NameStart)] === SUPERTYPE_MARK) return member;
    }
  }

  private isNamed(member: Member, bytes: Uint8Array, start: number, end: number, marks: number): boolean {
    const { names } = this.data;
    const own = this.cell(member, Column.NameStart) + marks;
    if (this.cell(member, Column.NameEnd) - own !== end - start) return false;
    for (let offset = 0; offset < end - start; offset++)
      if (names[own + offset] !== bytes[start + offset]) return false;
    return true;
  }

  private name(member: Member): string {
    return DECODER.decode(
      this.data.names.subarray(this.cell(member, Column.NameStart), this.cell(member, Column.NameEnd)),
    );
  }

  private cell(member: Member, column: Column): number {
    return this.data.rows[member * Column.Count + column];
  }
}
