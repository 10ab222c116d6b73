// Reads what a line of plain text can tell: the fields of an access log, and JSON that stands in quotes.

const REQUEST_LINE =
  /(?:^|["\s])(GET|POST|HEAD|OPTIONS|PUT) ((?:\/|https?:)[^\s"]*)(?: HTTP\/[\d.]+"?(?: (\d{1,3})\b)?)?/;
const TIME = /\[(\d\d\/\w{3}\/\d{4}:[^\]]{8,24}|\d{4}-[^\]]{10,30})\]/;
const LEADING_TIME = /(?<![^\s[])\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+)/;
const MAX_PREFIX_LENGTH = 200;
/** Envoy's default format has its flags and two sizes between the status and the duration. */
const ENVOY_DURATION = /^ (?:-|[A-Z,]+) (?:\S+ \S+ "[^"]*" )?\d+ \d+ (\d+) (?:\d+|-) "/;
const NAMED_DURATION = /\s(?:rt|request_time)="?(\d+\.\d{3})\b/;
const LAST_DURATION = /\s(\d{1,9}(?:\.\d{1,9})? ?[mµun]?s)\s*$/;
const QUOTED_JSON = /"\[?\{\s?\\(?:x22|")/;
const HEX_ESCAPES = /\\\\|(?:\\x[\dA-Fa-f]{2}){1,4096}/g;

/** nginx writes quotes and non-ASCII bytes as `\x22` unless it is told `escape=json`. This makes JSON's escapes of them. */
export function withJsonEscapes(text: string): string {
  return text.replace(HEX_ESCAPES, (escapes) => {
    if (escapes === '\\\\') return escapes;
    if (escapes === '\\x22') return '\\"';
    const decoded = Buffer.from(escapes.replaceAll('\\x', ''), 'hex').toString();
    return JSON.stringify(decoded).slice(1, -1).replaceAll('}', '\\u007d');
  });
}

/** A quick test that most messages fail. */
export function mayHaveFields(line: string): boolean {
  return line.includes('/') || line.includes('{');
}

/** Gives the line's fields under names that a JSON log would use. The map is empty if it has none. */
export function textLineFields(line: string): Map<string, string> {
  const fields = new Map<string, string>();
  const add = (key: string, value: string | undefined): unknown => value !== undefined && fields.set(key, value);
  add('request_body', quotedJson(line));
  add('date', LEADING_TIME.exec(line.slice(0, MAX_PREFIX_LENGTH))?.[0]);
  const request = REQUEST_LINE.exec(line);
  if (!request) return fields;
  const rest = line.slice(request.index + request[0].length);
  add('method', request[1]);
  add('url', request[2]);
  add('status', request[3]);
  add('time', TIME.exec(line.slice(0, request.index + 1))?.[1]);
  add('duration_ms', ENVOY_DURATION.exec(rest)?.[1]);
  add('request_time', NAMED_DURATION.exec(rest)?.[1]);
  add('duration', LAST_DURATION.exec(rest.slice(-40))?.[1]);
  return fields;
}

function quotedJson(line: string): string | undefined {
  const start = line.search(QUOTED_JSON);
  if (start < 0 || /variables\W*$/i.test(line.slice(Math.max(0, start - 20), start))) return undefined;
  let end = start + 1;
  while (end < line.length && line[end] !== '"') end += line[end] === '\\' ? 2 : 1;
  const content = withJsonEscapes(line.slice(start + 1, end));
  try {
    return JSON.parse(`"${content}"`);
  } catch {
    // What is left still shows whether it was a request, which then counts as damaged.
    return content.replaceAll('\\"', '"');
  }
}
