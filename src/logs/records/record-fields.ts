import { JsonReader } from '../../core/request/formats/json-reader.js';
import { Problem } from '../../core/request/problem.js';
import type { Role } from '../key-names.js';
import type { Field } from './field-collector.js';

const NONE: readonly Field[] = [];
/** What comes before the first string of a list, in plain JSON or in OTLP's `arrayValue`. */
const LIST_START = /^\[\s*(?:\{\s*"stringValue"\s*:\s*)?(?=")/;
const EMPTY_LIST = /^\[\s*\]$/;

/** The collected fields of one record, by role. */
export class RecordFields {
  /** The path of the record's request. If that is `call.query`, then `call.status` is the record's own field too. */
  anchor = '';

  /** A record has few fields with a role, so searching the list each time is faster than building an index. */
  constructor(private readonly fields: Field[]) {}

  has(role: Role): boolean {
    for (const { path } of this.fields) if (path.role === role) return true;
    return false;
  }

  /** The fields with that role at any depth, the most trusted first. */
  anywhere(role: Role): readonly Field[] {
    return this.select(role, false);
  }

  /** Leaves out the fields that describe something else, such as `db.duration_ms` or `user.status`. */
  own(role: Role): readonly Field[] {
    return this.select(role, true);
  }

  /** The first of the record's own fields that `parse` can read. */
  first<Value>(role: Role, parse: (text: string) => Value | undefined): Value | undefined {
    for (const field of this.own(role)) {
      const value = parse(textOf(field));
      if (value !== undefined) return value;
    }
    return undefined;
  }

  private select(role: Role, isOwnOnly: boolean): readonly Field[] {
    let found: Field[] | undefined;
    for (const field of this.fields) {
      const { path } = field;
      if (path.role !== role || (isOwnOnly && path.owner !== '' && !this.anchor.startsWith(path.owner))) continue;
      if (found) found.push(field);
      else found = [field];
    }
    return found && found.length > 1 ? sorted(found, byTrust) : (found ?? NONE);
  }
}

/** Sorts in place. Most lists here have two fields, for which `sort` is slow to start. */
export function sorted(fields: Field[], compare: (a: Field, b: Field) => number): Field[] {
  if (fields.length !== 2) return fields.sort(compare);
  return compare(fields[0], fields[1]) > 0 ? fields.reverse() : fields;
}

/** Of two fields with one name, the less deeply nested comes first. */
function byTrust({ path: a }: Field, { path: b }: Field): number {
  return a.rank - b.rank || a.parent.length - b.parent.length;
}

/**
 * Some logs write each header as a list of strings, and this gives the first. The list may itself stand in a string, as
 * it does in a CSV cell or in an attribute that came through `/v1/logs`.
 */
export function textOf({ text }: Field): string {
  if (text[0] !== '[') return text;
  const start = LIST_START.exec(text);
  if (!start) return EMPTY_LIST.test(text) ? '' : text;
  const json = new JsonReader(text);
  json.position = start[0].length;
  try {
    return json.readShallow() as string;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return text;
  }
}

/** Access logs write a dash for what is missing. */
export function givenText(text: string): string | undefined {
  return text === '' || text === '-' || text[0] === '{' ? undefined : text;
}
