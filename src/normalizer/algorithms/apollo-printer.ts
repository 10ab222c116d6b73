import { Char, isNameChar } from '../chars.js';
import type { Normalization } from '../normalization.js';
import type { Lexer } from '../scan/lexer.js';

/** The ways in which Apollo's two signature formats print a definition differently. */
export interface PrintRules {
  readonly keepsAliases: boolean;
  /** If true, a description is printed as `""`. Otherwise it is dropped. */
  readonly keepsDescriptions: boolean;
  /** If false, an input object becomes `{}`. */
  readonly keepsObjectKeys: boolean;
  /** If false, only the directives of fragments and spreads are sorted. */
  readonly sortsAllDirectives: boolean;
  /** If true, inline fragments are sorted by type condition. Otherwise they stay in the order they were written in. */
  readonly sortsInlineFragments: boolean;
  /** A field whose name and arguments are longer than this, with the usual spaces, loses the commas between them. */
  readonly maxLineLength: number;
}

export interface PrintedDefinition {
  readonly isFragment: boolean;
  readonly name: string | null;
  readonly text: string;
  /** The names of the fragments that this definition spreads directly. */
  readonly spreads: string[];
}

/**
 * A printed part of a document. `endsInName` is stored because reading the text's last character would make V8 flatten
 * the concatenated string, which copies it at every level of nesting.
 */
interface Part {
  readonly sortKey: string;
  readonly text: string;
  readonly endsInName: boolean;
}

const NO_DIRECTIVES: Part = { sortKey: '', text: '', endsInName: false };

/**
 * Prints every definition of a document in Apollo's style: sorted, without literals, and with a space only between
 * two names. `query Q { b(x: 7) a }` becomes `query Q{a b(x:0)}`.
 *
 * The scanner has already checked the grammar and the nesting, so this reads the tokens without checking them.
 */
export class ApolloPrinter {
  private readonly lexer: Lexer;
  /** The document with one character for each byte, so that the lexer's byte positions are indexes into it. */
  private readonly source: string;
  private spreads: string[] = [];

  constructor(
    private readonly normalization: Normalization,
    private readonly rules: PrintRules,
  ) {
    this.lexer = normalization.lexer;
    this.source = normalization.tree.text.readAscii(0, normalization.lexer.end);
  }

  /** Document : Definition+ */
  printDefinitions(): PrintedDefinition[] {
    const definitions: PrintedDefinition[] = [];
    this.lexer.moveTo(0);
    while (!this.lexer.isAtEnd()) definitions.push(this.definition());
    return definitions;
  }

  /** Definition : SelectionSet | Description? (Operation | FragmentDefinition) */
  private definition(): PrintedDefinition {
    const spreads: string[] = [];
    this.spreads = spreads;
    const description = this.description();
    const keyword = this.lexer.peekName() ? this.token() : 'query';
    const name = this.lexer.peekName() ? this.token() : null;
    const isFragment = keyword === 'fragment';
    let head = name === null ? description + keyword : `${description}${keyword} ${name}`;
    head += isFragment ? ` ${this.token()} ${this.token()}` : this.variableDefinitions();
    head += this.directives(isFragment).text;
    return { isFragment, name, text: (head === 'query' ? '' : head) + this.selectionSet(), spreads };
  }

  private description(): string {
    if (!this.lexer.peek(Char.Quote)) return '';
    this.token();
    return this.rules.keepsDescriptions ? '""' : '';
  }

  /** VariableDefinitions : ( (Description? $ Name : Type (= Value)? Directives?)+ ) */
  private variableDefinitions(): string {
    if (!this.accept(Char.OpenParen)) return '';
    const variables: Part[] = [];
    let separator = ',';
    while (!this.accept(Char.CloseParen)) {
      const description = this.description();
      // If any variable has a description, graphql-js prints one variable on each line, without commas.
      if (description) separator = '';
      this.accept(Char.Dollar);
      const name = this.token();
      this.accept(Char.Colon);
      const type = this.type();
      const defaultValue = this.accept(Char.Equals) ? `=${this.value()}` : '';
      const text = `${description}$${name}:${type}${defaultValue}${this.directives(false).text}`;
      variables.push({ sortKey: name, text, endsInName: false });
    }
    return `(${joinParts(sortParts(variables), separator)})`;
  }

  /** Type : (Name | [ Type ]) !? */
  private type(): string {
    const type = this.accept(Char.OpenBracket) ? `[${this.type()}${this.token()}` : this.token();
    return this.accept(Char.Bang) ? `${type}!` : type;
  }

  /** SelectionSet : { (Field | Spread | InlineFragment)+ } */
  private selectionSet(): string {
    const fields: Part[] = [];
    const aliasedFields: Part[] = [];
    const spreads: Part[] = [];
    const inlineFragments: Part[] = [];
    this.accept(Char.OpenBrace);
    while (!this.accept(Char.CloseBrace)) {
      const first = this.token();
      if (first === '...') {
        if (this.lexer.peekName() && !this.lexer.peekKeyword('on')) spreads.push(this.spread());
        else inlineFragments.push(this.inlineFragment());
      } else if (!this.accept(Char.Colon)) {
        fields.push(this.field(first));
      } else if (this.rules.keepsAliases) {
        const { text, endsInName } = this.field(this.token());
        aliasedFields.push({ sortKey: first, text: `${first}:${text}`, endsInName });
      } else {
        fields.push(this.field(this.token()));
      }
    }
    if (this.rules.sortsInlineFragments) sortParts(inlineFragments);
    const allFields =
      aliasedFields.length > 0 ? [...sortParts(fields), ...sortParts(aliasedFields)] : sortParts(fields);
    return `{${joinNames(allFields)}${joinParts(sortParts(spreads), '')}${joinParts(inlineFragments, '')}}`;
  }

  /** Field : Name Arguments? Directives? SelectionSet? */
  private field(name: string): Part {
    const args = this.arguments(this.rules.maxLineLength - name.length);
    const directives = this.directives(false);
    const selections = this.lexer.peek(Char.OpenBrace) ? this.selectionSet() : '';
    const endsInName = selections === '' && (directives === NO_DIRECTIVES ? args === '' : directives.endsInName);
    return { sortKey: name, text: name + args + directives.text + selections, endsInName };
  }

  /** Spread : ... Name Directives? */
  private spread(): Part {
    const name = this.token();
    this.spreads.push(name);
    return { sortKey: name, text: `...${name}${this.directives(true).text}`, endsInName: false };
  }

  /** InlineFragment : ... (on Name)? Directives? SelectionSet */
  private inlineFragment(): Part {
    const condition = this.lexer.peekName() ? `${this.token()} ${this.token()}` : '';
    const text = `...${condition}${this.directives(true).text}${this.selectionSet()}`;
    return { sortKey: condition, text, endsInName: false };
  }

  /** Directives : (@ Name Arguments?)* */
  private directives(isOnFragment: boolean): Part {
    if (!this.lexer.peek(Char.At)) return NO_DIRECTIVES;
    const directives: Part[] = [];
    while (this.accept(Char.At)) {
      const name = this.token();
      const args = this.arguments(Number.POSITIVE_INFINITY);
      directives.push({ sortKey: name, text: `@${name}${args}`, endsInName: args === '' });
    }
    if (isOnFragment || this.rules.sortsAllDirectives) sortParts(directives);
    return { sortKey: '', text: joinParts(directives, ''), endsInName: directives[directives.length - 1].endsInName };
  }

  /** Arguments : ( (Name : Value)+ ) */
  private arguments(maxLength: number): string {
    if (!this.accept(Char.OpenParen)) return '';
    const args: Part[] = [];
    // The length that graphql-js would print, as in `(a: 0, b: 0)`. Each argument adds three characters: a space after
    // its colon, and either `, ` or the two parentheses.
    let spacedLength = 0;
    while (!this.accept(Char.CloseParen)) {
      const name = this.token();
      this.accept(Char.Colon);
      const value = this.value();
      const text = `${name}:${value}`;
      args.push({ sortKey: name, text, endsInName: isNameChar(value.charCodeAt(value.length - 1)) });
      spacedLength += text.length + 3;
    }
    sortParts(args);
    return `(${spacedLength > maxLength ? joinNames(args) : joinParts(args, ',')})`;
  }

  /** Value : $ Name | Int | Float | String | Name | [ Value* ] | { (Name : Value)* } */
  private value(): string {
    if (this.accept(Char.Dollar)) return `$${this.token()}`;
    if (this.lexer.peekName()) return this.token();
    if (this.accept(Char.OpenBracket)) {
      while (!this.accept(Char.CloseBracket)) this.value();
      return '[]';
    }
    if (this.accept(Char.OpenBrace)) {
      let fields = '';
      while (!this.accept(Char.CloseBrace)) fields += `${fields && ','}${this.token()}${this.token()}${this.value()}`;
      return this.rules.keepsObjectKeys ? `{${fields}}` : '{}';
    }
    return this.token().startsWith('"') ? '""' : '0';
  }

  private token(): string {
    this.normalization.chargeToken();
    const start = this.lexer.position;
    const end = this.lexer.tokenEnd();
    this.lexer.moveTo(end);
    return this.source.slice(start, end);
  }

  private accept(punctuator: Char): boolean {
    if (!this.lexer.accept(punctuator)) return false;
    this.normalization.chargeToken();
    return true;
  }
}

/** Compares names by their bytes, whatever the locale. Equal names give 0, so a stable sort keeps their order. */
export function compareNames(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

function sortParts(parts: Part[]): Part[] {
  return parts.length > 1 ? parts.sort((a, b) => compareNames(a.sortKey, b.sortKey)) : parts;
}

// This function and `joinNames` use `+=`, which V8 does without copying (it builds a rope). `Array.join` would copy a
// deep document at every level.

function joinParts(parts: Part[], separator: string): string {
  let text = '';
  for (const part of parts) text += text === '' ? part.text : separator + part.text;
  return text;
}

/** Joins parts that each begin with a name, with a space only where two names would touch. */
function joinNames(parts: Part[]): string {
  let text = '';
  let needsSpace = false;
  for (const part of parts) {
    text += needsSpace ? ` ${part.text}` : part.text;
    needsSpace = part.endsInName;
  }
  return text;
}
