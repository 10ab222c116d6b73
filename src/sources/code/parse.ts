// Parses JavaScript, TypeScript and the scripts of Vue and Svelte components.

import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { type ParserPlugin, parse } from '@babel/parser';
import type { File } from '@babel/types';
import { FileError } from '../../util/files.js';

const COMMON: ParserPlugin[] = ['decorators', 'decoratorAutoAccessors', 'deprecatedImportAssert', 'exportDefaultFrom'];
const FLOW: ParserPlugin[] = [['flow', { all: true }], 'jsx'];
const TSX: ParserPlugin[] = ['typescript', 'jsx'];
const TYPESCRIPT: ParserPlugin[] = ['typescript'];

/** An HTML comment, or a script with its opening tag and its content. An attribute's value may hold a `>`. */
const SCRIPT = /<!--[\s\S]*?-->|(<script(?:\s(?:"[^"]*"|'[^']*'|[^"'>])*)?>)([\s\S]*?)<\/script\s*>/gi;
const DATA_SCRIPT = /\btype\s*=\s*["']?[\w/+-]*(?:json|importmap|template)/i;

export interface ParsedCode {
  readonly ast: File;
  /** What was parsed. It has the same positions as the file. */
  readonly code: string;
  /** What a component holds outside its scripts. */
  readonly markup: string;
}

/** Throws `FileError`, whose reason quotes nothing from the file. */
export function parseCode(file: string, text: string): ParsedCode {
  const extension = extname(file).toLowerCase();
  const { code, markup } = ['.vue', '.svelte'].includes(extension) ? splitComponent(text) : { code: text, markup: '' };
  const parsers = dialectsOf(extension).map((plugins) => () => parseWithBabel(code, plugins));
  if (extension.includes('js')) parsers.push(() => parseNewerFlow(code));
  let furthestLine = 0;
  for (const parser of parsers) {
    try {
      return { ast: parser(), code, markup };
    } catch (error) {
      const line = (error as { loc?: { line: number } }).loc?.line;
      // An error without a position is a stack overflow, which the next parser would only repeat.
      if (line === undefined) throw new FileError(file, 'The code cannot be parsed: it is nested too deeply.');
      furthestLine = Math.max(furthestLine, line);
    }
  }
  const cause = `it has a syntax error, or unknown syntax, at line ${furthestLine}`;
  throw new FileError(file, `The code cannot be parsed: ${cause}.`);
}

function parseWithBabel(code: string, plugins: ParserPlugin[]): File {
  // Recovery passes over errors that leave the tree intact, such as a name that two scripts both declare.
  const ast = parse(code, {
    sourceType: 'unambiguous',
    errorRecovery: true,
    attachComment: false,
    allowAwaitOutsideFunction: true,
    plugins: [...COMMON, ...plugins],
  });
  // Babel also recovers from unknown syntax, by guessing a semicolon. It would read `component A(b) {}` as a name, a
  // call and a block, and so lose the scope of `b`.
  const guess = ast.errors?.find(({ reasonCode }) => reasonCode === 'MissingSemicolon');
  if (guess) throw guess;
  return ast;
}

/**
 * Babel lacks Flow's newer syntax, such as `component`, `hook` and `match`. Meta's Hermes parser turns that into a tree
 * of Babel's kind. Few projects need it, so it is loaded only now.
 */
function parseNewerFlow(code: string): File {
  const hermes: { parse(code: string, options: object): File } = createRequire(import.meta.url)('hermes-parser');
  // Hermes does not count a carriage return alone as the end of a line.
  return hermes.parse(code.replace(/\r(?!\n)/g, '\n'), { babel: true, flow: 'all', allowReturnOutsideFunction: true });
}

/** The dialects to try, with the likeliest first. */
function dialectsOf(extension: string): ParserPlugin[][] {
  if (extension === '.tsx') return [TSX];
  if (extension.includes('js')) return [FLOW, TSX, ['jsx']];
  return [TYPESCRIPT, TSX, FLOW];
}

/** Blanks out all but the scripts, so that they keep their lines and share one scope. */
function splitComponent(text: string): Pick<ParsedCode, 'code' | 'markup'> {
  let code = '';
  let markup = '';
  for (const { index, 1: tag, 2: script } of text.matchAll(SCRIPT)) {
    if (tag === undefined || DATA_SCRIPT.test(tag)) continue;
    const before = text.slice(code.length, index + tag.length);
    markup += before;
    // The semicolon ends the last statement of the script before this one.
    code += `${before.slice(0, -1).replace(/[^\r\n]/g, ' ')};${script}`;
  }
  return { code, markup: (markup + text.slice(code.length)).replace(/<!--[\s\S]*?-->/g, '') };
}
