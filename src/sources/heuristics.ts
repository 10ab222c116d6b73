// Tells whether text that nothing marks as GraphQL holds operations, so that they are counted instead of silently missed.

import { tryOutline } from './document.js';

/** Stands for an interpolation. To the scanner it is a name. */
export const HOLE = '_hole_';

const ESCAPE = /\\{1,8}(?:[nrt"'`$]|u00(?:22|27|7[bd])|ufeff)|\ufeff|%(?:7[bd]|2[0289c4]|3a|0a)|&quot;/gi;
const INTERPOLATION = /[$#]\{(?:[^{}]|\{[^{}]{0,200}\}){1,200}\}|\\\([\w.]+\)|%(?:\(\w+\))?[sdv]\b/g;
/** The end of one string and the start of the next, perhaps with a value between them. */
const CONCATENATION = /["'`]\s*\+\s*(?:([^"'`+\n]{1,80})\+\s*)?["'`]|["'][ \t]*[,\\]?\r?\n\s*["'](?=[ \t]*[\w.}])/g;
const URL_PARAMETER = /\bquery=[\w%+{}]+/g;

/** What may come before a definition: a heredoc, a quote such as `%q(` or `[[`, a tag, YAML's `|` or `>`, or `query=`. */
const OPENER = String.raw`<<[<~-]?["']?[A-Z_]+\b[^\s{]{0,80}|["'\x60]|(?:%[qQ]?|~[sS]|R")[([]|\[\[|(?:\||: >)[-+]?|(?<![=-])>|\bquery=`;
/** White space, comments and interpolations. */
const FILLER = String.raw`(?:\s|#[^\n]*\n|${HOLE}){0,4000}`;
/** What GraphQL ignores after a bracket. */
const IGNORED = String.raw`(?:[\s,]|#.{0,2000}\r?\n){0,4000}`;

/** These are so unlike anything else that they count even if the rest is cut off or built at run time. */
const OPERATION_HEAD = new RegExp(
  String.raw`(?=query|mutation|subscription)(?<=(?:^|${OPENER}|\}|${HOLE})[ \t]{0,200})(?:query|mutation|subscription)` +
    String.raw`(?:\s+(?!struct\b|interface\b)\w+|${HOLE})?\s*(?:#.{0,200}\r?\n\s*)?` +
    String.raw`(?:\(${IGNORED}(?:(?:\$\$?|${HOLE})\w+\s*:|${HOLE}[^(){}]{0,2000}\)\s*[{@])|@\w+[^{\n]{0,200}\{|\{\{?[\s,]*[\w.#$])`,
  'm',
);
/** A string that is only an operation's head, whose selections are joined to it or filled in at run time. */
const LONE_HEAD = new RegExp(
  String.raw`(?<=^|["'\x60])\s{0,200}(?:query|mutation|subscription)` +
    String.raw`(?:(?:(?:\s+\w+)?\s*\{\{?|\s+[A-Z][a-z]\w*\s*${HOLE})\s{0,200}(?:$|["'\x60])|\s+[A-Z][a-z]\w*\s*["'\x60]\s{0,200}\+)`,
);
const FRAGMENT_HEAD = /\bfragment\s+\w+\s+on\s+\w+\s*(?:@\w+[^{\n]{0,200})?\{/;
/** A call such as Python's `gql("…")`, a Go struct tag from which a client builds its query, or a tree in JSON. */
const MARK = /\bgql\s*\(\s*[a-z]?["'`]|\bgraphql:"|"kind"\s*:\s*"OperationDefinition"/;
const TAG = new RegExp(String.raw`(?<![\x60\w./-])(?:gql|graphql)(?:<[\w\s,]+>)?\x60\s*(?:[{#]|${HOLE})`);

/** A brace that may open a query's selections: after a keyword, or first in a string or paragraph. */
const SELECTIONS = new RegExp(
  String.raw`\{(?=\{?[\s,]*[A-Za-z_.#])(?<=(?:(?<opener>^|${OPENER})${FILLER}(?:${HOLE} \w+\s?(?:\([^()]{0,200}\)\s?)?)?` +
    String.raw`|\b(?:query|mutation|subscription)\b${FILLER}(?:\b\w+${FILLER})?|\n\r?\n)\{)`,
  'dg',
);
const AFTER_SELECTIONS = new RegExp(`${FILLER}(.?)`, 'y');
/** What is inside is not looked at, because each language has its own ways to quote and to put values in. */
const ARGUMENTS = String.raw`(?=\(${IGNORED}\w+\s*:|\b\(\s*(?:${HOLE}|\{\w*\}))\((?:(?:"[^"]*"|[^()"]){1,20000}|(?:[^()]|\([^()]*\)){1,2000})\)`;
/** A brace, arguments, a comment, or a run of the other characters that selections have. */
const TOKEN = new RegExp(String.raw`[{}]|${ARGUMENTS}|#.{0,2000}\r?\n|[\w\s,:.$@]+`, 'y');
/** Each open brace may begin a search of its own, so this bounds how often one character is looked at. */
const MAX_OPEN_BRACES = 100;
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
    .replace(URL_PARAMETER, (parameter) => parameter.replaceAll('+', ' '))
    .replace(ESCAPE, unescaped);
  if ([OPERATION_HEAD, LONE_HEAD, FRAGMENT_HEAD, MARK, TAG].some((pattern) => pattern.test(text))) return true;
  for (const match of text.matchAll(SELECTIONS)) if (isQuery(text, match, before)) return true;
  return false;
}

function unescaped(sequence: string): string {
  if (/feff$|\ufeff/i.test(sequence)) return '';
  const code = /[\da-f]{2}$/i.exec(sequence)?.[0];
  if (code) return String.fromCharCode(Number.parseInt(code, 16));
  return sequence.startsWith('&') ? '"' : sequence.slice(-1).replace(/[nrt]/i, '\n');
}

function isQuery(text: string, match: RegExpExecArray, before: string): boolean {
  const selections = selectionsAt(text, match.index);
  if (!selections) return false;
  const { braces } = selections;
  // Format strings double their braces, and have interpolations in single ones.
  const isFormat = braces.startsWith('{{');
  const query = isFormat ? braces.replace(/\{\{|\}\}|\{\w*\}/g, (one) => (one[0] === one[1] ? one[0] : HOLE)) : braces;
  // Many languages interpolate a field as `$name`.
  if (ICU_MESSAGE.test(query) || !tryOutline(query.replace(/\$(?=\w)/g, ''), false)) return false;
  const isNested = query.includes('{', 1);
  const [start, end] = match.indices?.groups?.opener ?? [];
  if (end === undefined) return isNested;
  const opener = text.slice(start, end);
  // A quote may have closed a string, as in `if a == "b" { c }`. So in case of doubt the query must fill its string.
  const isSurelyInside = isNested && opener !== '>' && text[end] !== ' ';
  const closer = opener === '>' ? '<' : opener;
  AFTER_SELECTIONS.lastIndex = selections.end;
  if (!isSurelyInside && /^["'`<]?$/.test(closer) && AFTER_SELECTIONS.exec(text)?.[1] !== closer) return false;
  if (isNested || query.includes('(')) return true;
  // Without nesting or arguments it may as well be a placeholder, CSS or an object, so its surroundings decide.
  const lead = (before + text.slice(Math.max(0, end - 100), end)).slice(-100);
  if (isFormat || (/(?:\b[fF]|\$)["']$/.test(lead) && /^\{\w+\}$/.test(query))) return false;
  if (INTRODUCTIONS.some((pattern) => pattern.test(lead))) return true;
  const isOwnString =
    /^["']?$/.test(opener) && !/\S=["']$/.test(lead) && /^(?:$|\r?\n)/.test(text.slice(end, match.index));
  return (isOwnString || /^(?:`|<<)/.test(opener)) && /^\{\s[\w\s.@]+\s\}$/.test(query) && !query.includes(HOLE);
}

/** The text from one brace to its partner, with no comments and with stand-ins for arguments. */
function selectionsAt(text: string, start: number): { braces: string; end: number } | undefined {
  let braces = '';
  let depth = 0;
  let inComments = 0;
  TOKEN.lastIndex = start;
  for (
    let token = TOKEN.exec(text)?.[0];
    token && depth + inComments < MAX_OPEN_BRACES;
    token = TOKEN.exec(text)?.[0]
  ) {
    braces += token[0] === '(' ? '(a:1)' : token[0] === '#' ? '\n' : token;
    if (token[0] === '#' && token.includes('{')) inComments++;
    else if (token === '{') depth++;
    else if (token === '}' && --depth === 0) return { braces, end: TOKEN.lastIndex };
  }
  return undefined;
}
