import { JsonReader } from '../request/formats/json-reader.js';
import { Problem } from '../request/problem.js';

/** For a string, `text` is its decoded content. For any other value it is the JSON source. Null is left out. */
export interface JsonValue {
  readonly text: string;
  readonly isString: boolean;
}

/**
 * Extracts the values at the given paths from a line of JSON. A dot in a path may separate keys or be part of a key:
 * `a.b` matches both `{"a": {"b": 1}}` and `{"a.b": 1}`.
 */
export class JsonPathReader {
  private readonly wanted: Set<string>;
  private readonly above = new Set<string>();

  constructor(paths: string[]) {
    this.wanted = new Set(paths);
    for (const path of paths) for (const { index } of path.matchAll(/\./g)) this.above.add(path.slice(0, index));
  }

  /** Returns the values by path, or undefined if the line is not exactly one JSON object. */
  read(line: string): Map<string, JsonValue> | undefined {
    const json = new JsonReader(line);
    const found = new Map<string, JsonValue>();
    if (!json.isAtObject()) return undefined;
    try {
      json.forEachMember((key) => this.visit(json, key, found));
      json.expectEnd();
      return found;
    } catch (error) {
      if (error instanceof Problem) return undefined;
      throw error;
    }
  }

  private visit(json: JsonReader, path: string, found: Map<string, JsonValue>): void {
    const start = json.position;
    if (this.wanted.has(path)) {
      const isString = json.isAtString();
      const text = isString ? (json.readShallow() as string) : json.readSource();
      if (isString || text !== 'null') found.set(path, { text, isString });
      if (!this.above.has(path)) return;
      json.position = start;
    }
    let index = 0;
    if (!this.above.has(path)) json.skip();
    else if (!json.isAtArray()) json.forEachMember((key) => this.visit(json, `${path}.${key}`, found));
    else if (path === 'attributes') json.forEachItem(() => this.visitAttribute(json, found));
    else json.forEachItem(() => this.visit(json, `${path}.${index++}`, found));
  }

  /** Reads an attribute in OpenTelemetry's own encoding: `{"key": …, "value": {"stringValue": …}}`. */
  private visitAttribute(json: JsonReader, found: Map<string, JsonValue>): void {
    const attribute = ATTRIBUTE.read(json.readSource());
    const value = attribute?.get('value.stringValue');
    if (value) found.set(`attributes.${attribute?.get('key')?.text}`, value);
  }
}

const ATTRIBUTE = new JsonPathReader(['key', 'value.stringValue']);
