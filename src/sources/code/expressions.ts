// Turns expressions into values, and notices those that are marked as GraphQL.

import type { CallExpression, Node, ObjectExpression, TemplateLiteral } from '@babel/types';
import type { SourceFile } from '../source-files.js';
import type { ParsedCode } from './parse.js';
import { memberOf, type Part, type Scope, type Template, UNKNOWN, type Value } from './values.js';

type TagName = 'gql' | 'graphql';

const MARKING_COMMENT = /^[\s*]*(?:graphql|gql)\s*$/i;
const MARKING_PREFIX = /^\s*#\s?graphql\b/i;
const WHITE_SPACE = /\s*/y;

export const lineOf = (node: Node): number => node.loc?.start.line ?? 1;

/** The name of a property or an export, unless it is computed at run time. */
export function propertyNameOf(key: Node, isComputed = false): string | undefined {
  if (key.type === 'StringLiteral') return key.value;
  return key.type === 'Identifier' && !isComputed ? key.name : undefined;
}

/** Looks through the casts of TypeScript and Flow. */
export function unwrap(node: Node): Node {
  switch (node.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
    case 'TypeCastExpression':
      return unwrap(node.expression);
    default:
      return node;
  }
}

export function isText(node: Node): boolean {
  if (node.type === 'BinaryExpression') return node.operator === '+';
  return node.type === 'StringLiteral' || node.type === 'TemplateLiteral';
}

export class Expressions {
  /** The templates that are marked as GraphQL. */
  readonly marked: Template[] = [];
  /** The local names of tags. An import can add to them, or show that `graphql` is the function that executes. */
  readonly tags = new Map<string, TagName>([
    ['gql', 'gql'],
    ['graphql', 'graphql'],
  ]);
  private readonly values = new Map<Node, Value>();
  private readonly markedPositions = new Set<number>();

  constructor(
    private readonly file: SourceFile,
    { ast, code }: ParsedCode,
  ) {
    for (const { value, end } of ast.comments ?? []) {
      WHITE_SPACE.lastIndex = end ?? 0;
      if (MARKING_COMMENT.test(value) && WHITE_SPACE.test(code)) this.markedPositions.add(WHITE_SPACE.lastIndex);
    }
  }

  /** Each node is converted once. Text that is part of a larger template has no value of its own. */
  valueOf(wrapped: Node | null | undefined, scope: Scope): Value {
    if (!wrapped) return UNKNOWN;
    const node = unwrap(wrapped);
    const value = this.values.get(node) ?? this.convert(node, scope);
    this.values.set(node, value);
    return value;
  }

  private convert(node: Node, scope: Scope): Value {
    if (isText(node)) {
      const parts = this.partsOf(node, scope);
      const first = parts.find(({ value }) => typeof value !== 'string' || value.trim() !== '')?.value;
      const isMarked =
        this.markedPositions.has(node.start ?? -1) || (typeof first === 'string' && MARKING_PREFIX.test(first));
      return this.template(node, parts, isMarked ? 'comment' : undefined);
    }
    switch (node.type) {
      case 'TaggedTemplateExpression': {
        const tag = this.tagOf(node.tag) ?? (this.markedPositions.has(node.start ?? -1) ? 'comment' : undefined);
        return tag ? this.template(node, this.partsOf(node.quasi, scope), tag) : UNKNOWN;
      }
      case 'CallExpression':
        return this.convertCall(node, scope);
      case 'NumericLiteral':
      case 'BooleanLiteral':
        return this.template(node, [{ line: lineOf(node), value: String(node.value) }], undefined);
      case 'Identifier':
        return { kind: 'name', name: node.name, scope };
      case 'MemberExpression':
        return memberOf(this.valueOf(node.object, scope), propertyNameOf(node.property, node.computed));
      case 'ObjectExpression':
        return this.convertObject(node, scope);
      default:
        return UNKNOWN;
    }
  }

  private convertCall(node: CallExpression, scope: Scope): Value {
    const [first, second] = node.arguments.map(unwrap);
    if (propertyNameOf(node.callee) === 'require' && first?.type === 'StringLiteral') {
      return { kind: 'module', specifier: first.value, importer: this.file };
    }
    if (!first || !this.tagOf(node.callee) || first.type === 'ObjectExpression') return UNKNOWN;
    // A method such as `server.graphql(request)` takes all kinds of things, so only text counts there.
    if (node.callee.type === 'MemberExpression' && !isText(first)) return UNKNOWN;
    const fragments = second?.type === 'ArrayExpression' ? second.elements.map((one) => this.valueOf(one, scope)) : [];
    return this.template(node, this.partsOf(first, scope), 'call', fragments);
  }

  private convertObject({ properties }: ObjectExpression, scope: Scope): Value {
    const members = new Map<string, Value>();
    for (const property of properties) {
      const key = property.type === 'SpreadElement' ? undefined : propertyNameOf(property.key, property.computed);
      // A spread or a computed key can replace any of the members before it.
      if (key === undefined) members.clear();
      else members.set(key, property.type === 'ObjectProperty' ? this.valueOf(property.value, scope) : UNKNOWN);
    }
    return { kind: 'object', members };
  }

  private tagOf(node: Node): TagName | undefined {
    if (node.type === 'Identifier') return this.tags.get(node.name);
    if (node.type !== 'MemberExpression') return undefined;
    const key = propertyNameOf(node.property, node.computed);
    if (key === 'experimental') return this.tagOf(node.object);
    return key === 'gql' || key === 'graphql' ? key : undefined;
  }

  private template(node: Node, parts: Part[], mark: Template['mark'], fragments: Value[] = []): Template {
    const template: Template = { kind: 'template', file: this.file, line: lineOf(node), parts, mark, fragments };
    if (mark) this.marked.push(template);
    return template;
  }

  private partsOf(node: Node, scope: Scope): Part[] {
    if (!isText(node)) return [{ line: lineOf(node), value: this.valueOf(node, scope) }];
    this.values.set(node, UNKNOWN);
    if (node.type === 'StringLiteral') return [{ line: lineOf(node), value: node.value }];
    if (node.type === 'TemplateLiteral') return this.templateParts(node, scope);
    const operands = node.type === 'BinaryExpression' ? [node.left, node.right] : [];
    // A sum of numbers gets the wrong digits here, but it is still a number, and no signature depends on which.
    return operands.flatMap((operand) => this.partsOf(unwrap(operand), scope));
  }

  /** Each line of the file becomes a part, so that a position in the text leads back to its line. */
  private templateParts({ quasis, expressions }: TemplateLiteral, scope: Scope): Part[] {
    return quasis.flatMap((quasi, index) => {
      const { raw, cooked } = quasi.value;
      const lines = (cooked ?? raw).split(/(?<=\n)/);
      const hasEscapedLineEnds = lines.length !== raw.split(/(?<=\n)/).length;
      const parts: Part[] = lines.map((value, at) => ({ value, line: lineOf(quasi) + (hasEscapedLineEnds ? 0 : at) }));
      const expression = expressions.at(index);
      return expression ? [...parts, { line: lineOf(expression), value: this.valueOf(expression, scope) }] : parts;
    });
  }
}
