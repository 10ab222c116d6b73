import type { Field } from './field-collector.js';
import type { Role } from './key-names.js';

const NONE: readonly Field[] = [];
const FIRST_STRING = /^\[\s*"([^"\\]*)"/;

/** The collected fields of one record, by role. */
export class RecordFields {
  /** The path of the record's request. Fields on the way to it are the record's own, whatever their parents are called. */
  anchor = '';
  private readonly byRole = new Map<Role | undefined, Field[]>();

  constructor(fields: Field[]) {
    for (const field of fields) {
      const others = this.byRole.get(field.path.role);
      if (others) others.push(field);
      else this.byRole.set(field.path.role, [field]);
    }
  }

  has(role: Role): boolean {
    return this.byRole.has(role);
  }

  /** The fields with that role at any depth, the most trusted first. */
  anywhere(role: Role): readonly Field[] {
    const fields = this.byRole.get(role) ?? NONE;
    return fields.length > 1 ? fields.toSorted(byTrust) : fields;
  }

  /** Leaves out the fields that describe something else, such as `db.duration_ms` or `user.status`. */
  own(role: Role): readonly Field[] {
    const fields = this.anywhere(role);
    const isOwn = ({ path }: Field): boolean => this.anchor.startsWith(path.owner);
    return fields.every(isOwn) ? fields : fields.filter(isOwn);
  }

  /** The first of the record's own fields that `parse` can read. */
  first<Value>(role: Role, parse: (text: string) => Value | undefined): Value | undefined {
    for (const field of this.own(role)) {
      const value = parse(textOf(field));
      if (value !== undefined) return value;
    }
    return undefined;
  }
}

/** Of two fields with one name, the less deeply nested comes first. */
function byTrust({ path: a }: Field, { path: b }: Field): number {
  return a.rank - b.rank || a.parent.length - b.parent.length;
}

/** Some logs write each header as a list of one string. */
export function textOf({ text, isString }: Field): string {
  return isString || text[0] !== '[' ? text : (FIRST_STRING.exec(text)?.[1] ?? text);
}

/** Access logs write a dash for what is missing. */
export function givenText(text: string): string | undefined {
  return text === '' || text === '-' || text[0] === '{' ? undefined : text;
}
