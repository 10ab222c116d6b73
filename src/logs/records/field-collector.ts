// Walks one record and collects the values whose keys mean something. It builds nothing else, and its depth is bounded.

import { JsonReader } from '../../core/request/formats/json-reader.js';
import { Problem } from '../../core/request/problem.js';
import { Char } from '../../normalizer/index.js';
import type { Role } from '../key-names.js';
import { type GivenPaths, type KeyPath, KeyPaths } from './key-paths.js';
import { mayHaveFields, textLineFields, withJsonEscapes } from './text-line.js';

const MAX_RECORD_DEPTH = 24;
/** Entering JSON inside a string counts as this many levels, because each such step reads its text again. */
const STRING_DEPTH = 5;
const OBJECT_START = /\{\s*"/;
const JSON_START = /^\s*(?:\[\s*)?\{\s*"/;
const OTLP_VALUE_START = /\{\s*"(?:string|int|double|bool|kvlist|array)Value"/y;
/** The strings of these roles may hold JSON. */
const TEXT_ROLES: Role[] = ['request', 'body', 'message', 'url'];
/** The start of a document in the source of a JSON string, after any white space. */
const DOCUMENT =
  /"(?: |\\[nrt]){0,200}(?:(?:query|mutation|subscription)(?: \w{1,200})?(?: |\\[nrt]){0,9}(?:\{|\(\$)|fragment \w{1,200} on |\{(?: |\\[nrt]){0,200}\w{1,200} ?(?:\{|\(\w+:))/y;
/** The same for a URL, or only its parameters, with a document among them. */
const URL_WITH_DOCUMENT =
  /"(?:(?:GET |\\?\/|\?|https?:)[^"\s]{0,500}?)?query=(?:(?:query|mutation|subscription|fragment)[^"&]{0,500}?)?(?:\{|%7[Bb])(?!%22|\\")/y;
const DOCUMENT_FIRST_CHARS = [...Buffer.from('qmsf{ \\/?hG')];
/** GraphiQL keeps its document in the page's URL, which every request from that page repeats. */
const REFERRER = /referr?er/i;
const NAME_KEYS = /^(?:key|name|field)$/i;
const ROW_START = /\[\s*(?:(?:null|\{\s*\})\s*,\s*)?\{\s*"(?:field|value)"/iy;
const CELL_KEYS = /^(?:field|value)$/i;
const VARIABLES_LABEL = /variables\W*$/i;

/** For a string, `text` is its content. For any other value it is the JSON source. */
export interface Field {
  readonly path: KeyPath;
  readonly text: string;
  readonly isString: boolean;
}

export class Collected {
  readonly fields: Field[] = [];
  /** The sources of arrays that may hold records of their own. */
  readonly lists: string[] = [];
  /** Text that was not read as JSON, such as the lines of another log. */
  readonly messages: string[] = [];
  /** What follows the JSON in a string that holds a line of another log. */
  readonly tails: string[] = [];
  /** Whether JSON inside a string was cut or damaged, or something was nested too deeply to be read. */
  hasUnread = false;
  /** Whether a string under an unknown key looks like a document. */
  hasStrayDocument = false;
}

/** Where the first JSON object of a line begins, or -1. What a line labels as variables is not the line's record. */
export function objectStart(line: string): number {
  if (line.charCodeAt(0) === Char.OpenBrace && line.charCodeAt(1) === Char.Quote) return 0;
  const start = line.search(OBJECT_START);
  return start > 0 && VARIABLES_LABEL.test(line.slice(Math.max(0, start - 20), start)) ? -1 : start;
}

/** Tells JSON that is cut or damaged from other text in braces, such as Ruby's `{"a"=>1}`. */
export function beginsLikeJson(text: string): boolean {
  return /^[\s[]*\{\s*"[^"]*(?:"\s*(?::|$)|$)/.test(text);
}

/** Whether a row begins there. A row is one record as an array of cells, such as `{"field": "ms", "value": "12"}`. */
export function isRowAt(source: string, position: number): boolean {
  ROW_START.lastIndex = position;
  if (!ROW_START.test(source)) return false;
  const json = new JsonReader(source);
  json.position = position;
  let hasOnlyCells = true;
  try {
    json.forEachItem(() => {
      hasOnlyCells &&= !json.isAtArray() && !json.isAtString();
      json.forEachMember((key) => {
        hasOnlyCells &&= CELL_KEYS.test(key);
        json.skip();
      });
    });
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return false;
  }
  return hasOnlyCells;
}

/** Leaves out each JSON object that the text labels as variables, because a variable may be called `query` too. */
export function withoutVariables(text: string): string {
  const json = new JsonReader(text);
  let kept = '';
  let keptUntil = 0;
  try {
    for (const { index, 0: label } of text.matchAll(/variables\W{0,10}?(?=\{\s*")/gi)) {
      if (index < keptUntil) continue;
      json.position = index + label.length;
      json.skip();
      kept += text.slice(keptUntil, index);
      keptUntil = json.position;
    }
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
  }
  return kept + text.slice(keptUntil);
}

export class FieldCollector {
  private readonly paths: KeyPaths;
  private found = new Collected();

  constructor(given: GivenPaths) {
    this.paths = new KeyPaths(given);
  }

  /** Reads the object or row at the reader's position, and moves the reader past it. Gives undefined if it is not JSON. */
  fromJson(json: JsonReader, source: string, beside?: ReadonlyMap<string, string>): Collected | undefined {
    this.found = new Collected();
    if (beside) this.addStrings(beside, this.paths.root, 0);
    const isRecord = json.isAtObject() || isRowAt(source, json.position);
    return isRecord && this.tryEnter(json, source, this.paths.root, 0) ? this.found : undefined;
  }

  fromStrings(values: ReadonlyMap<string, string>): Collected {
    this.found = new Collected();
    this.addStrings(values, this.paths.root, 0);
    return this.found;
  }

  private addStrings(values: ReadonlyMap<string, string>, parent: KeyPath, depth: number): void {
    for (const [key, text] of values) this.addString(text, this.paths.child(parent, key), depth);
  }

  /** If the JSON turns out to be damaged, what was found in it is dropped. */
  private tryEnter(json: JsonReader, source: string, path: KeyPath, depth: number): boolean {
    const { fields, lists } = this.found;
    const [fieldCount, listCount] = [fields.length, lists.length];
    try {
      this.enter(json, source, path, depth);
      return true;
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      [fields.length, lists.length] = [fieldCount, listCount];
      return false;
    }
  }

  private visit(json: JsonReader, source: string, path: KeyPath, depth: number): void {
    if (json.isAtString()) {
      const start = json.position;
      if (path.role !== undefined && !path.isGiven && !TEXT_ROLES.includes(path.role)) {
        this.found.fields.push({ path, text: readShortString(json, source), isString: true });
        return;
      }
      const first = source.charCodeAt(start + 1);
      // A document under a key that we do not know is not signed, but it must not go unnoticed.
      const isUnknownKey = path.role === undefined && !path.isIgnored && !path.isResponse;
      if (isUnknownKey && DOCUMENT_FIRST_CHARS.includes(first) && holdsDocument(source, start, path))
        this.found.hasStrayDocument = true;
      const mayHoldJson = (first === Char.OpenBrace || first === Char.OpenBracket) && !path.isIgnored;
      if (path.role !== undefined || path.leadsToGiven || mayHoldJson) {
        this.addString(json.readShallow() as string, path, depth);
        return;
      }
      json.skip();
      return;
    }
    const start = json.position;
    const first = source.charCodeAt(start);
    const isContainer = first === Char.OpenBrace || first === Char.OpenBracket;
    const isWrapped = first === Char.OpenBrace && path.role !== undefined && isOtlpValue(source, start);
    if (isContainer && (mayEnter(path) || isWrapped)) this.enter(json, source, path, depth + 1);
    else json.skip();
    if (path.role === undefined || isWrapped) return;
    const text = source.slice(start, json.position);
    if (text !== 'null' || path.role === 'errors') this.found.fields.push({ path, text, isString: false });
  }

  private enter(json: JsonReader, source: string, path: KeyPath, depth: number): void {
    if (depth > MAX_RECORD_DEPTH) {
      this.found.hasUnread ||= json.readSource().includes('query');
    } else if (json.isAtObject()) {
      json.forEachMember((key) => this.visit(json, source, this.paths.child(path, key), depth));
    } else if (path.holdsPairs || path === this.paths.root) {
      // Only a row is an array at the root.
      json.forEachItem(() => this.visitPair(json, source, path, depth));
    } else if (path.leadsToGiven) {
      let index = 0;
      json.forEachItem(() => this.visit(json, source, this.paths.child(path, String(index++)), depth));
    } else {
      const list = json.readSource();
      if (!path.isResponse && list.includes('{')) this.found.lists.push(list);
    }
  }

  /** Reads `{"key": …, "value": …}` as a member with that key. The key may also stand under `name` or `field`. */
  private visitPair(json: JsonReader, source: string, list: KeyPath, depth: number): void {
    let name: unknown;
    let valueStart = -1;
    json.forEachMember((key) => {
      if (NAME_KEYS.test(key)) name = json.readShallow();
      else if (key === 'value' && typeof name === 'string')
        this.visit(json, source, this.paths.child(list, name), depth);
      // Go's exporter writes `"Value": {"Type": …, "Value": …}`.
      else if (key === 'Value' && json.isAtObject()) json.forEachMember((inner) => skipAndMark(inner === 'Value'));
      else skipAndMark(key === 'value' || key === 'Value');
    });
    function skipAndMark(isValue: boolean): void {
      if (isValue) valueStart = json.position;
      json.skip();
    }
    if (valueStart < 0 || typeof name !== 'string') return;
    const end = json.position;
    json.position = valueStart;
    // The value is read a second time, so it counts for as much depth as a string does.
    this.visit(json, source, this.paths.child(list, name), depth + STRING_DEPTH);
    json.position = end;
  }

  private addString(text: string, path: KeyPath, depth: number): void {
    if (path.role !== undefined && path.role !== 'message') this.found.fields.push({ path, text, isString: true });
    if (!mayEnter(path)) return;
    const isLine = (path.role === 'message' || path.name === 'body') && !path.isResponse;
    if (!isLine && !path.leadsToGiven && text.charCodeAt(0) !== Char.OpenBrace && text[0] !== '[') return;
    const start = JSON_START.test(text) ? 0 : isLine || path.leadsToGiven ? objectStart(text) : -1;
    if (start >= 0) this.enterString(text.slice(start), path, depth + STRING_DEPTH, isLine);
    if (start === 0 || !isLine || depth > MAX_RECORD_DEPTH) return;
    this.found.messages.push(start < 0 ? text : text.slice(0, start));
    if (mayHaveFields(text)) this.addStrings(textLineFields(text), path, depth + STRING_DEPTH);
  }

  private enterString(text: string, path: KeyPath, depth: number, isLine: boolean): void {
    const source = text.includes('\\x') ? withJsonEscapes(text) : text;
    const json = new JsonReader(source);
    if (this.tryEnter(json, source, path, depth)) {
      // A single character is only the line's end, which Docker keeps.
      if (isLine && source.length - json.position > 1) this.found.tails.push(source.slice(json.position));
    } else if (!path.isResponse) {
      this.found.hasUnread ||= (isLine && beginsLikeJson(text)) || text.includes('"query"');
    }
  }
}

/** The result may be a slice of the source. That is the fastest, but not for a document, which the cache keeps. */
function readShortString(json: JsonReader, source: string): string {
  const start = json.position + 1;
  for (let end = start; ; end++) {
    const char = source.charCodeAt(end);
    if (char === Char.Quote) {
      json.position = end + 1;
      return source.slice(start, end);
    }
    if (char === Char.Backslash || !(char >= Char.Space)) return json.readShallow() as string;
  }
}

function holdsDocument(source: string, start: number, path: KeyPath): boolean {
  DOCUMENT.lastIndex = URL_WITH_DOCUMENT.lastIndex = start;
  return DOCUMENT.test(source) || (URL_WITH_DOCUMENT.test(source) && !REFERRER.test(path.text));
}

function isOtlpValue(source: string, start: number): boolean {
  OTLP_VALUE_START.lastIndex = start;
  return OTLP_VALUE_START.test(source);
}

function mayEnter({ role, isIgnored, leadsToGiven }: KeyPath): boolean {
  return leadsToGiven || !(isIgnored || role === 'body' || role === 'errors');
}
