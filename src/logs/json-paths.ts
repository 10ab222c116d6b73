import { JsonReader } from '../request/formats/json-reader.js';
import { Problem } from '../request/problem.js';

/** A string as it reads, and anything else as it is written. Null is left out. */
export interface JsonValue {
  readonly text: string;
  readonly isString: boolean;
}

/** Takes the values at some paths from a line of JSON. A dot in a path is a step down, or a dot in a key. */
export class JsonPathReader {
  private readonly wanted: Set<string>;
  private readonly above = new Set<string>();

  constructor(paths: string[]) {
    this.wanted = new Set(paths);
    for (const path of paths) for (const { index } of path.matchAll(/\./g)) this.above.add(path.slice(0, index));
  }

  /** Undefined unless the line is one JSON object. */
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

  /** OpenTelemetry's own encoding: `{"key": …, "value": {"stringValue": …}}`. */
  private visitAttribute(json: JsonReader, found: Map<string, JsonValue>): void {
    const attribute = ATTRIBUTE.read(json.readSource());
    const value = attribute?.get('value.stringValue');
    if (value) found.set(`attributes.${attribute?.get('key')?.text}`, value);
  }
}

const ATTRIBUTE = new JsonPathReader(['key', 'value.stringValue']);
