// Only the parser is imported, because loading all of graphql would add a tenth of a second to every start.
import { GraphQLError } from 'graphql/error/GraphQLError.js';
import { parse } from 'graphql/language/parser.js';
import { Char } from '../chars.js';
import { SignatureError, type SourceLocation } from '../errors.js';

/**
 * Each value is the shortest text after which graphql's parser expects the named thing. Appending our unexpected token
 * to it gives a tiny document with the same syntax error.
 */
export const enum Before {
  Definition = '',
  DescribedDefinition = '"" ',
  Name = '{a@',
  Colon = '{a(b ',
  Value = '{a(b:',
  ConstValue = 'query($a:T=',
  Variable = 'query("" ',
  ListTypeEnd = 'query($a:[T!',
  SelectionSet = '{...on T ',
  FragmentName = 'fragment ',
  On = 'fragment F ',
  StringCharacter = '"',
  Digit = '-',
  NoDigit = '0',
}

const MAX_CHECKED_SCHEMA_LENGTH = 8192;
const MAX_CHECKED_SCHEMA_TOKENS = 500;

const QUOTED_LITERAL = /(?<=\b(?:String|BlockString|Int|Float)|escape sequence|digit after 0):? ".*"(?=\.$)/s;

const QUOTED_NAME_OR_CHARACTER = /(?<=\b(?:Name|variable)) "\$?\w+…?"|: (?:U\+\w+|"."|'"')(?=\.$)| \('\)/;
const QUOTED_PUNCTUATOR = /(?<=found |Unexpected )"[^"]+"(?=\.$)/;

const ADVICE: [RegExp, string][] = [
  [/character: U\+(201[89A-F]|00[AB]B)\b/, 'That is a typographic quote: use straight double quotes (").'],
  [/character: U\+(00A0|200B|202F)\b/, 'That is a no-break or zero-width space: use a plain space.'],
  [/character: U\+FFFD\b/, 'That is a byte that is not UTF-8, often a typographic quote: use straight quotes (").'],
  [/Unexpected character: U\+/, 'That is allowed only in a string or comment.'],
];

function locate(document: string, index: number): SourceLocation {
  let line = 1;
  let lineStart = 0;
  for (let position = 0; position < index; position++) {
    const char = document.charCodeAt(position);
    if (char === Char.LineFeed || (char === Char.Return && document.charCodeAt(position + 1) !== Char.LineFeed)) {
      line++;
      lineStart = position + 1;
    }
  }
  return { line, column: index - lineStart + 1 };
}

function graphqlError(source: string): GraphQLError | undefined {
  try {
    parse(source, { noLocation: true, maxTokens: MAX_CHECKED_SCHEMA_TOKENS });
    return undefined;
  } catch (error) {
    if (error instanceof GraphQLError) return error;
    throw error;
  }
}

/**
 * Removes quoted tokens from the message if they may be part of a string. When a string has an unescaped or missing
 * quote, its words are read as tokens, and the message would leak them.
 */
function withoutPossibleStrings(message: string, document: string, index: number): string {
  const first = document.indexOf('"');
  if (first < 0) return message;
  const nameless = message.replace(QUOTED_NAME_OR_CHARACTER, '');
  return first < index && document.includes('"', index) ? nameless.replace(QUOTED_PUNCTUATOR, 'punctuation') : nameless;
}

function withoutLiterals(error: GraphQLError, document: string, index: number): SignatureError {
  const quoting = error.message.replace(QUOTED_LITERAL, '');
  const advice = ADVICE.find(([pattern]) => pattern.test(quoting));
  const message = withoutPossibleStrings(quoting, document, index);
  return new SignatureError('SyntaxError', advice ? `${message} ${advice[1]}` : message, {
    locations: [locate(document, index)],
  });
}

/**
 * Builds the error that the scanner found at `index`, in graphql's own wording. graphql parses only `sample`, a few
 * tokens with the same error, so a huge broken document costs no more than a small one.
 */
export function syntaxError(document: string, index: number, sample: string): Error {
  const error = graphqlError(sample);
  return error ? withoutLiterals(error, document, index) : new Error('The scanner declined what graphql accepts.');
}

/**
 * Builds the error for a definition at `index` that begins with a type-system keyword, such as `type`. A short text is
 * parsed, in case it is really a syntax error. A long one is assumed to be a schema.
 */
export function typeSystemError(document: string, index: number): SignatureError {
  const isShort = document.length - index <= MAX_CHECKED_SCHEMA_LENGTH;
  const error = isShort ? graphqlError(document.slice(index)) : undefined;
  if (error?.positions && !error.message.endsWith('Parsing aborted.')) {
    return withoutLiterals(error, document, index + error.positions[0]);
  }
  return new SignatureError(
    'NotExecutable',
    'The document holds a schema (a type-system definition or extension). Send only operations and fragments.',
    { locations: [locate(document, index)] },
  );
}
