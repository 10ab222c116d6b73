import { Char } from '../chars.js';
import { type Budget, checkDepth } from '../limits.js';
import { OPERATION_TYPES, type OperationType } from '../result.js';
import { fragmentTextBytes, withArguments, withDirectives } from '../tree/heads.js';
import { Kind, type Node, type Tree } from '../tree/tree.js';
import type { FragmentDefinition, SelectionsInfo } from './definitions.js';
import type { Lexer } from './lexer.js';
import type { OperationChooser } from './operation-chooser.js';
import { Before } from './syntax-error.js';
import { skipType, skipValue, skipVariable } from './values.js';

const TYPE_SYSTEM_KEYWORDS = ['schema', 'scalar', 'type', 'interface', 'union', 'enum', 'input', 'directive'];

function emptySelectionsInfo(): SelectionsInfo {
  return { selections: 0, textBytes: 0, depth: 0, spreads: [], needsCopying: false };
}

/**
 * A recursive-descent parser that keeps only what a signature needs. It accepts exactly the executable documents that
 * graphql's `parse` accepts, and nonstandard syntax only if the lexer is lenient.
 */
export class Scanner {
  readonly fragments: FragmentDefinition[] = [];
  private body: SelectionsInfo = emptySelectionsInfo();

  constructor(
    private readonly lexer: Lexer,
    private readonly tree: Tree,
    private readonly operations: Pick<OperationChooser, 'offer'>,
    private readonly budget: Budget,
  ) {}

  /** Document : Definition* */
  readDocument(): FragmentDefinition[] {
    while (!this.lexer.isAtEnd()) this.readDefinition();
    return this.fragments;
  }

  /** Definition : SelectionSet | Description? (Operation | FragmentDefinition) */
  readDefinition(): void {
    const { lexer } = this;
    const start = lexer.position;
    if (lexer.peek(Char.OpenBrace)) {
      this.readOperation('query');
      return;
    }
    const isDescribed = lexer.acceptString();
    if (lexer.acceptKeyword('fragment')) {
      this.readFragmentDefinition();
      return;
    }
    const type = OPERATION_TYPES.find((keyword) => lexer.acceptKeyword(keyword));
    if (!type) throw this.unexpectedDefinition(start, isDescribed);
    this.readOperation(type);
  }

  private unexpectedDefinition(start: number, isDescribed: boolean): Error {
    const { lexer } = this;
    const isExtension = !isDescribed && lexer.peekKeyword('extend');
    if (isExtension || TYPE_SYSTEM_KEYWORDS.some((keyword) => lexer.peekKeyword(keyword))) {
      return lexer.typeSystemDefinition(start);
    }
    const blamesDescription = isDescribed && (lexer.peekName() || lexer.peek(Char.OpenBrace));
    const before = isDescribed ? Before.DescribedDefinition : Before.Definition;
    return lexer.unexpected(before, blamesDescription ? start : lexer.position);
  }

  /** Operation : OperationType Name? VariableDefinitions? Directives? SelectionSet */
  private readOperation(type: OperationType): void {
    const name = this.lexer.peekName() ? this.readName(Kind.Part) : undefined;
    if (this.lexer.peek(Char.OpenParen)) this.skipVariableDefinitions();
    const root = this.readDirectives(this.nameless(Kind.Part), false);
    this.operations.offer({ type, name, root, body: this.readBody(root) });
  }

  /** VariableDefinitions : ( VariableDefinition+ ) */
  private skipVariableDefinitions(): void {
    const { lexer } = this;
    lexer.accept(Char.OpenParen);
    if (lexer.acceptEmpty(Char.CloseParen)) return;
    do this.skipVariableDefinition();
    while (!lexer.accept(Char.CloseParen));
  }

  /** VariableDefinition : Description? Variable : Type (= Value[Const])? Directives[Const]? */
  private skipVariableDefinition(): void {
    const { lexer } = this;
    lexer.acceptString();
    skipVariable(lexer, false);
    lexer.expect(Char.Colon, Before.Colon);
    skipType(lexer, 0);
    if (lexer.accept(Char.Equals)) skipValue(lexer, true, 0);
    if (lexer.peek(Char.At)) this.readDirectives(this.nameless(Kind.Part), true);
  }

  /** FragmentDefinition : fragment Name on Name Directives? SelectionSet, where the first name is not `on` */
  private readFragmentDefinition(): void {
    const { lexer, fragments } = this;
    if (lexer.peekKeyword('on')) throw lexer.unexpected(Before.FragmentName);
    const name = this.readFragmentName(fragments.length);
    if (lexer.peek(Char.OpenParen) && lexer.allowsNonstandard()) this.skipVariableDefinitions();
    if (!lexer.acceptKeyword('on')) throw lexer.unexpected(Before.On);
    const fragment = this.readDirectives(this.readName(Kind.Fragment), false);
    const body = this.readBody(fragment);
    fragments.push({ name, fragment, body, expandedSize: undefined, isOnPath: false });
  }

  private readBody(parent: Node): SelectionsInfo {
    this.body = emptySelectionsInfo();
    this.readSelectionSet(parent, 1);
    return this.body;
  }

  /** SelectionSet : { (Field | Spread | InlineFragment)+ } */
  private readSelectionSet(parent: Node, depth: number): void {
    const { lexer, tree, body } = this;
    lexer.expect(Char.OpenBrace, Before.SelectionSet);
    checkDepth(depth);
    if (lexer.acceptEmpty(Char.CloseBrace)) {
      body.needsCopying = true;
      return;
    }
    const mark = tree.top;
    do tree.push(lexer.peekSpread() ? this.readFragment(depth) : this.readField(depth));
    while (!lexer.accept(Char.CloseBrace));
    body.selections += tree.top - mark;
    body.textBytes += '{'.length;
    body.depth = Math.max(body.depth, depth);
    tree.setChildren(parent, tree.popList(mark));
  }

  /** Field : (Name :)? Name Arguments? Directives? SelectionSet? */
  private readField(depth: number): Node {
    const { lexer } = this;
    let field = this.readName(Kind.Field);
    if (lexer.accept(Char.Colon)) field = this.readName(Kind.Field);
    if (lexer.peek(Char.OpenParen)) field = this.readArguments(field, false);
    if (lexer.peek(Char.At)) field = this.readDirectives(field, false);
    this.body.textBytes += this.tree.headLength(field) + ' '.length;
    if (lexer.peek(Char.OpenBrace)) this.readSelectionSet(field, depth + 1);
    return field;
  }

  /** InlineFragment : ... (on Name)? Directives? SelectionSet */
  private readFragment(depth: number): Node {
    const { lexer } = this;
    lexer.moveTo(lexer.position + 3);
    let head: Node;
    if (lexer.acceptKeyword('on')) head = this.readName(Kind.Fragment);
    else if (lexer.peekName()) return this.readSpread(depth);
    else head = this.nameless(lexer.peek(Char.At) ? Kind.Fragment : Kind.Bare);
    const fragment = this.readDirectives(head, false);
    if (this.tree.kind(fragment) === Kind.Bare) this.body.needsCopying = true;
    else this.body.textBytes += fragmentTextBytes(this.tree, fragment);
    this.readSelectionSet(fragment, depth + 1);
    return fragment;
  }

  /** Spread : ... Name Directives? */
  private readSpread(depth: number): Node {
    const { spreads } = this.body;
    const node = this.readFragmentName(spreads.length);
    if (this.lexer.peek(Char.OpenParen) && this.lexer.allowsNonstandard()) this.readArguments(node, false);
    const directives = this.lexer.peek(Char.At) ? this.readDirectives(this.nameless(Kind.Part), false) : undefined;
    spreads.push({ node, directives, depth, definition: undefined, joinedHead: undefined });
    return node;
  }

  /** Arguments : ( (Name : Value)+ ) */
  private readArguments(name: Node, isConst: boolean): Node {
    const { lexer, tree } = this;
    const mark = tree.top;
    lexer.accept(Char.OpenParen);
    if (lexer.acceptEmpty(Char.CloseParen)) return name;
    do {
      tree.push(this.readName(Kind.Part));
      lexer.expect(Char.Colon, Before.Colon);
      skipValue(lexer, isConst, 0);
    } while (!lexer.accept(Char.CloseParen));
    return withArguments(tree, name, mark);
  }

  /** Directives : (@ Name Arguments?)* */
  private readDirectives(head: Node, isConst: boolean): Node {
    const { lexer, tree } = this;
    const mark = tree.top;
    while (lexer.accept(Char.At)) {
      const name = this.readName(Kind.Part);
      tree.push(lexer.peek(Char.OpenParen) ? this.readArguments(name, isConst) : name);
    }
    return tree.top === mark ? head : withDirectives(tree, head, mark);
  }

  private readName(kind: Kind): Node {
    this.budget.spendName();
    const start = this.lexer.position;
    return this.tree.add(kind, start, this.lexer.expectName());
  }

  private readFragmentName(tag: number): Node {
    this.budget.spendName();
    const start = this.lexer.position;
    return this.tree.addFragmentName(start, this.lexer.expectName(), tag);
  }

  private nameless(kind: Kind): Node {
    return this.tree.add(kind, 0, 0);
  }
}
