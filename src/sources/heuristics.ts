// Tells whether text that nothing marks as GraphQL holds operations, so that they are counted instead of silently missed.

import { outline, SignatureError } from '../normalizer/index.js';

/** Stands for an interpolation. To the scanner it is a name. */
export const HOLE = '_hole_';

const ESCAPE = /\\{1,8}(?:[nrt"'`$]|u00(?:22|27|7[bd]))|%(?:7[bd]|2[0289c4]|3a|0a)|&quot;/gi;
const INTERPOLATION = /[$#]\{(?:[^{}]|\{[^{}]{0,200}\}){1,200}\}|\\\([\w.]+\)|%(?:\(\w+\))?[sdv]\b/g;
/** The end of one string and the start of the next, perhaps with a value between them. */
const CONCATENATION = /["'`]\s*\+\s*(?:([\w$.()]{1,80})\s*\+\s*)?["'`]|["'][ \t]*[,\\]?\r?\n\s*["'](?=[ \t]*[\w.}])/g;

/** What may come before a definition: a heredoc, a quote, a tag, YAML's `|`, Ruby's `%q(`, or a URL's parameter. */
const OPENER = String.raw`<<[<~-]?["']?[A-Z_]+\b[^\s{]{0,80}|["'\x60]|(?<![=-])>|\|[-+]?|%[qQ]?[([]|\bquery=`;
/** White space, comments and interpolations. */
const FILLER = String.raw`(?:\s|#[^\n]{0,200}\n|${HOLE}){0,400}`;

/** These are so unlike anything else that they count even if the rest is cut off or built at run time. */
const OPERATION_HEAD = new RegExp(
  String.raw`(?=query|mutation|subscription)(?<=(?:^|${OPENER}|\}|${HOLE})[ \t]{0,200})(?:query|mutation|subscription)` +
    String.raw`(?:\s+(?!struct\b|interface\b)\w+|${HOLE})?\s*(?:#.{0,200}\r?\n\s*)?` +
    String.raw`(?:\(\s*(?:#.{0,200}\r?\n\s*){0,20}(?:(?:\$\$?|${HOLE})\w+\s*:|${HOLE}\s*\)\s*\{)|@\w+[^{\n]{0,200}\{|\{\{?\s*[\w.#$])`,
  'm',
);
const FRAGMENT_HEAD = /\bfragment\s+\w+\s+on\s+\w+\s*(?:@\w+[^{\n]{0,200})?\{/;
/** A call such as Python's `gql("…")`, a Go struct tag from which a client builds its query, or a tree in JSON. */
const MARK = /\bgql\s*\(\s*[a-z]?["'`]|\bgraphql:"|"kind"\s*:\s*"OperationDefinition"/;
const TAG = new RegExp(String.raw`(?<![\x60\w./-])(?:gql|graphql)(?:<[\w\s,]+>)?\x60\s*(?:[{#]|${HOLE})`);

/** The brace of a query without its keyword. The keyword and the name may also be interpolated. */
const SHORTHAND = new RegExp(
  String.raw`\{(?=\{?\s*[A-Za-z_.#])(?<=(?<opener>^|${OPENER})${FILLER}(?:${HOLE} \w+\s?(?:\([^()]{0,200}\)\s?)?)?\{)`,
  'dg',
);
const AFTER_SHORTHAND = new RegExp(`${FILLER}(.?)`, 'y');
const MAX_DEPTH = 50;
/** ICU's `{count, plural, one {item} other {items}}` is a valid document too. */
const ICU_MESSAGE = /^\{\s*\w+\s*,\s*(?:plural|select|selectordinal)\s*,/;
/** How code ends when the string that follows is a query: with such a variable, key, call, heredoc or element. */
const INTRODUCTIONS = [
  /(?:(?:query|graphql|gql)["'\]]?\s*(?::|:?=|=>)|\b(?:graphql|gql)\s*\*\/)\s*[a-z@]?["'`|]*$/i,
  /\b(?:\w*(?:request|execute|query|graphql|gql)|post|fetch)\w*(?:<[^()]*>)?\([^()]*["'`]$/i,
  /<<\S*(?:query|graphql|gql)\S*$|(?:<[\w-]*query|graphql["']?)>$/i,
];

/** For a whole file in any language, or for the value of one string with the code that comes `before` it. */
export function seemsToHoldOperations(source: string, before = ''): boolean {
  const text = source
    .replace(INTERPOLATION, HOLE)
    .replace(CONCATENATION, (_, value) => (value ? HOLE : ' '))
    .replace(ESCAPE, unescaped);
  if ([OPERATION_HEAD, FRAGMENT_HEAD, MARK, TAG].some((pattern) => pattern.test(text))) return true;
  for (const match of text.matchAll(SHORTHAND)) if (isShorthandQuery(text, match, before)) return true;
  return false;
}

function unescaped(sequence: string): string {
  const code = /[\da-f]{2}$/i.exec(sequence)?.[0];
  if (code) return String.fromCharCode(Number.parseInt(code, 16));
  return sequence.startsWith('&') ? '"' : sequence.slice(-1).replace(/[nrt]/i, '\n');
}

function isShorthandQuery(text: string, match: RegExpExecArray, before: string): boolean {
  const [start, end] = match.indices?.groups?.opener ?? [0, 0];
  const opener = text.slice(start, end);
  const braces = balancedAt(text, match.index);
  if (!braces) return false;
  AFTER_SHORTHAND.lastIndex = match.index + braces.length;
  const next = AFTER_SHORTHAND.exec(text)?.[1];
  // The query must fill its string or element. Otherwise the quote may have closed a string, as in `if a == "b" { c }`.
  const closer = opener === '>' ? '<' : opener;
  if (closer.length <= 1 && closer !== '|' && next !== closer) return false;
  // Format strings double their braces, and have interpolations in single ones.
  const isFormat = braces.startsWith('{{');
  const query = isFormat ? braces.replace(/\{\{|\}\}|\{\w*\}/g, (one) => (one[0] === one[1] ? one[0] : HOLE)) : braces;
  if (ICU_MESSAGE.test(query) || !isDocument(query)) return false;
  if (/^.+[{(]/s.test(query)) return true;
  // Without nesting or arguments it may as well be a placeholder, CSS or an object, so its surroundings decide.
  const lead = (before + text.slice(Math.max(0, end - 100), end)).slice(-100);
  if (isFormat || (/(?:\b[fF]|\$)["']$/.test(lead) && /^\{\w+\}$/.test(query))) return false;
  if (INTRODUCTIONS.some((pattern) => pattern.test(lead))) return true;
  const isOwnString =
    /^["']?$/.test(opener) && !/\S=["']$/.test(lead) && /^(?:$|\r?\n)/.test(text.slice(end, match.index));
  return (isOwnString || /^(?:`|<<)/.test(opener)) && /^\{\s[\w\s.@]+\s\}$/.test(query) && !query.includes(HOLE);
}

/** The text from one brace to its partner. The bound on depth also bounds how often one character is looked at. */
function balancedAt(text: string, start: number): string | undefined {
  let depth = 0;
  for (let index = start; index < text.length && depth < MAX_DEPTH; index++) {
    if (text[index] === '{') depth++;
    else if (text[index] === '}' && --depth === 0) return text.slice(start, index + 1);
  }
  return undefined;
}

function isDocument(text: string): boolean {
  // An interpolation may stand for whole arguments, and many languages interpolate a field as `$name`.
  const filled = text.replace(new RegExp(String.raw`\b\(\s*${HOLE}\s*\)`, 'g'), '').replace(/\$(?=\w)/g, '');
  try {
    return outline(filled, false).operations.length > 0;
  } catch (error) {
    if (error instanceof SignatureError) return false;
    throw error;
  }
}
