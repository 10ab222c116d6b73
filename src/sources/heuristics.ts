// Guesses whether text that is not parsed holds operations, so that they are counted instead of silently missed.

/** What follows the keyword: an optional name, and then a variable definition, a directive or a selection. */
const OPERATION = String.raw`(?:query|mutation|subscription)\b(?:\s+(?!struct\b|interface\b)(\w+))?\s*(?:\(\s*(?:\\[nrt]\s*)*\\?\$\w+\s*:|@\w+[^{\n]{0,200}\{|\{\{?(?:\s|\\[nrt])*[\w.#$])`;

const OPERATION_AT_START = new RegExp(String.raw`^(?:\s|#[^\n]*\n)*${OPERATION}`);
const OPERATION_AFTER_FRAGMENTS = new RegExp(String.raw`^[ \t]*${OPERATION}`, 'm');
/** A query without its keyword. It must be nested, because `{name}` is more often a placeholder in a message. */
const SHORTHAND_QUERY = /^\s*\{\s*\w+\s*(?:\([^)]*\)\s*)?\{\s*[\w.]/;
const OPERATION_IN_SOURCE = new RegExp(String.raw`(?:^|["'\x60>|]|\\n)[ \t]*${OPERATION}`, 'm');
/** A call such as Python's `gql("…")`, or a Go struct tag from which a client builds its query. */
const GRAPHQL_CALL = /\bgql\s*\(\s*[a-z]?["'`]|\bgraphql:"/;
const SHORTHAND_REQUEST = /query["']?\s*[:=]\s*["'`]+\s*\{\s*\w/i;

/** For the source of a whole file, in any language. */
export function seemsToHoldOperations(source: string): boolean {
  return OPERATION_IN_SOURCE.test(source) || GRAPHQL_CALL.test(source) || SHORTHAND_REQUEST.test(source);
}

/** For the value of one string. Gives the operation that it seems to be, if any. */
export function operationIn(value: string): { name: string | undefined } | undefined {
  const match = (/^\s*fragment\s/.test(value) ? OPERATION_AFTER_FRAGMENTS : OPERATION_AT_START).exec(value);
  return match || SHORTHAND_QUERY.test(value) ? { name: match?.[1] } : undefined;
}
