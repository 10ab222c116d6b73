import { Char } from '../chars.js';
import { checkDepth } from '../limits.js';
import type { Lexer } from './lexer.js';
import { Before } from './syntax-error.js';

// Values and types are checked against the grammar and never built.

/** Value : Variable | Int | Float | String | Name | [ Value* ] | { (Name : Value)* } */
export function skipValue(lexer: Lexer, isConst: boolean, depth: number): void {
  if (lexer.peek(Char.Dollar)) {
    skipVariable(lexer, isConst);
  } else if (lexer.accept(Char.OpenBracket)) {
    checkDepth(depth + 1);
    while (!lexer.accept(Char.CloseBracket)) skipValue(lexer, isConst, depth + 1);
  } else if (lexer.accept(Char.OpenBrace)) {
    checkDepth(depth + 1);
    while (!lexer.accept(Char.CloseBrace)) {
      lexer.expectName();
      lexer.expect(Char.Colon, Before.Colon);
      skipValue(lexer, isConst, depth + 1);
    }
  } else if (lexer.peekName() || lexer.peekNumber() || lexer.peek(Char.Quote)) {
    lexer.moveTo(lexer.tokenEnd());
  } else if ((lexer.peek(Char.Star) || lexer.peek(Char.Question)) && lexer.allowsNonstandard()) {
    lexer.moveTo(lexer.position + 1);
  } else {
    throw lexer.unexpected(Before.Value);
  }
}

/** Variable : $ Name */
export function skipVariable(lexer: Lexer, isConst: boolean): void {
  const start = lexer.position;
  lexer.expect(Char.Dollar, Before.Variable);
  if (isConst) throw lexer.unexpected(`${Before.ConstValue}$`, start);
  lexer.expectName();
}

/** Type : (Name | [ Type ]) !? */
export function skipType(lexer: Lexer, depth: number): void {
  if (lexer.accept(Char.OpenBracket)) {
    checkDepth(depth + 1);
    skipType(lexer, depth + 1);
    lexer.expect(Char.CloseBracket, Before.ListTypeEnd);
  } else {
    lexer.expectName();
  }
  lexer.accept(Char.Bang);
}
