// Reads an operation's stored text, such as `query{user(id:){name ...on Admin@defer{role}}}`, back into a tree.

import { OPERATION_TYPES, type OperationType } from '../normalizer/index.js';

/** A field or a directive, with the names of the arguments that it is passed. */
export interface Call {
  readonly name: string;
  readonly arguments: string[];
}

/** For a fragment, `name` is its type condition, which may be empty. */
export interface Selection extends Call {
  readonly isFragment: boolean;
  readonly directives: Call[];
  readonly children: Selection[];
}

export interface ParsedOperation {
  readonly type: OperationType;
  readonly root: Selection;
}

/** A brace, or one selection's head. */
const TOKEN = /[{}]|(\.\.\.(?:on )?)?([^{} ]*)/g;
const CALL = /^(\w*)(?:\(([^)]*))?/;
/** Deeper than the normalizer's own limit, so the text did not come from it. */
const MAX_DEPTH = 600;

/** Returns undefined if it is not such a text. Of a text that was cut, it returns the part that is whole. */
export function parseNormalized(text: string): ParsedOperation | undefined {
  const type = OPERATION_TYPES.find((keyword) => text.startsWith(keyword) && /[{@]/.test(text[keyword.length] ?? ''));
  if (!type) return undefined;
  // A cut can leave half a name, which might be another field's whole name.
  const whole = text.slice(0, Math.max(...['{', '}', ' '].map((char) => text.lastIndexOf(char))) + 1);
  const top: Selection[] = [];
  const open = [top];
  for (const [token, dots, head] of whole.matchAll(TOKEN)) {
    const siblings = open.at(-1);
    if (!siblings || open.length > MAX_DEPTH) return undefined;
    if (token === '{') open.push(siblings.at(-1)?.children ?? []);
    else if (token === '}') open.pop();
    else if (token !== '') siblings.push(parseHead(head, dots !== undefined));
  }
  return top.length === 1 ? { type, root: top[0] } : undefined;
}

function parseHead(head: string, isFragment: boolean): Selection {
  const [own, ...directives] = head.split('@').map(parseCall);
  return { name: own.name, arguments: own.arguments, isFragment, directives, children: [] };
}

function parseCall(text: string): Call {
  const [, name = '', args = ''] = CALL.exec(text) ?? [];
  return { name, arguments: args.match(/\w+/g) ?? [] };
}
