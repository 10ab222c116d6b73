import { type ASTNode, type DefinitionNode, type NamedTypeNode, TokenKind } from 'graphql';
import { Parser } from 'graphql/language/parser.js';

/** Is told of each piece of syntax that graphql would refuse, with its line. */
type OnAssumption = (what: string, line: number) => void;

/**
 * graphql's parser, extended for SDL that other servers print and accept. graphql exports the class for this purpose
 * but does not promise to keep it the same, which is one reason why its version is pinned.
 */
class LenientParser extends Parser {
  constructor(
    text: string,
    private readonly onAssumption: OnAssumption,
  ) {
    super(text, { experimentalDirectivesOnDirectiveDefinitions: true });
  }

  /** Before 2018, interfaces were separated by commas. */
  override parseImplementsInterfaces(): NamedTypeNode[] {
    const interfaces = super.parseImplementsInterfaces();
    // A name on a later line starts the next definition, unless a comma stands before it.
    while (interfaces.length > 0 && this.peek(TokenKind.NAME) && this.continuesList()) {
      this.onAssumption('Interfaces without "&" between them were read as a list.', this._lexer.token.line);
      interfaces.push(this.parseNamedType());
    }
    return interfaces;
  }

  /** Reads `type Query {}`, which servers use for a type that only extensions fill. */
  override optionalMany<Node>(open: TokenKind, parseItem: () => Node, close: TokenKind): Node[] {
    if (open !== TokenKind.BRACE_L || !this.peek(open) || this._lexer.lookahead().kind !== close) {
      return super.optionalMany(open, parseItem, close);
    }
    this.onAssumption('Empty braces were read as a type without members.', this._lexer.token.line);
    return this.any(open, parseItem, close);
  }

  override node<Node extends { loc?: ASTNode['loc'] }>(...args: Parameters<typeof Parser.prototype.node<Node>>): Node {
    const [{ line }, node] = args;
    const { kind, directives } = node as { kind?: string; directives?: unknown[] };
    if (kind?.startsWith('Directive') && directives?.length)
      this.onAssumption('Directives on a directive were ignored.', line);
    return super.node(...args);
  }

  private continuesList(): boolean {
    const { lastToken, token, source } = this._lexer;
    return (
      source.body.slice(lastToken.end, token.start).trimStart().startsWith(',') ||
      (token.line === lastToken.line && !KEYWORD.test(token.value))
    );
  }
}

const KEYWORD = /^(?:schema|scalar|type|interface|union|enum|input|directive|extend)$/;

/** Throws `GraphQLError`. */
export function parseSdl(text: string, onAssumption: OnAssumption): readonly DefinitionNode[] {
  // graphql refuses a file that has only comments.
  if (!/^[^#\n]*?[^\s#,]/m.test(text)) return [];
  return new LenientParser(text, onAssumption).parseDocument().definitions;
}
