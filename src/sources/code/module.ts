// Walks one file's syntax tree, and keeps its variables, its exports and whatever looks like GraphQL.

import {
  type AssignmentExpression,
  type ExportNamedDeclaration,
  getBindingIdentifiers,
  type ImportDeclaration,
  isFunction,
  isNode,
  isScopable,
  type Node,
  type ObjectExpression,
  VISITOR_KEYS,
} from '@babel/types';
import { HOLE, seemsToHoldOperations } from '../heuristics.js';
import type { RelayArtifact } from '../relay.js';
import type { SourceFile } from '../source-files.js';
import type { Unmarked } from '../unmarked.js';
import { Expressions, isText, lineOf, propertyNameOf, unwrap } from './expressions.js';
import type { ParsedCode } from './parse.js';
import { printDefinitions } from './syntax-trees.js';
import { type ModuleReference, memberOf, Scope, type Template, UNKNOWN, type Value } from './values.js';

const TAG_PACKAGE = /^graphql-tag\b|^graphql\.macro$/;
/** Generated types quote whole documents, as keys and as literal types. */
const TYPES: Node['type'][] = ['TSLiteralType', 'TSPropertySignature'];

export interface Module {
  readonly marked: Template[];
  /** The strings that seem to be GraphQL, but are not marked as such. */
  readonly strings: Template[];
  readonly trees: Unmarked[];
  readonly artifacts: RelayArtifact[];
  readonly exports: Map<string, Value>;
  /** The modules of its `export * from` statements. */
  readonly reexports: ModuleReference[];
  /** What it imports or requires, as written. */
  readonly specifiers: string[];
}

export function readModule(file: SourceFile, parsed: ParsedCode): Module {
  return new ModuleReader(file, parsed.code, new Expressions(file, parsed)).read(parsed.ast.program.body);
}

class ModuleReader {
  private readonly module: Module;
  private readonly top = new Scope();
  /** The definitions that were read as a part of their document's tree. */
  private readonly treeParts = new Set<Node>();

  constructor(
    private readonly file: SourceFile,
    private readonly code: string,
    private readonly expressions: Expressions,
  ) {
    const { marked } = expressions;
    this.module = { marked, strings: [], trees: [], artifacts: [], exports: new Map(), reexports: [], specifiers: [] };
  }

  read(statements: Node[]): Module {
    // Imports come first wherever they stand, because they say what a tag is called.
    for (const statement of statements) if (statement.type === 'ImportDeclaration') this.readImport(statement);
    for (const statement of statements) this.walk(statement, this.top);
    return this.module;
  }

  private walk(node: Node, outer: Scope): void {
    if (node.type === 'ImportDeclaration' || TYPES.includes(node.type)) return;
    const scope = isScopable(node) ? new Scope(outer, isFunction(node)) : outer;
    this.readBindings(node, scope, outer);
    this.readExports(node, scope);
    if (node.type === 'ObjectExpression') this.readGenerated(node);
    else if (isText(node)) this.readText(node, scope);
    else if (node.type === 'TaggedTemplateExpression' || node.type === 'CallExpression') this.readCall(node, scope);
    for (const key of VISITOR_KEYS[node.type] ?? []) {
      const children: unknown[] = [Reflect.get(node, key)].flat();
      for (const child of children) if (isNode(child)) this.walk(child, scope);
    }
  }

  private readCall(node: Node, scope: Scope): void {
    const value = this.expressions.valueOf(node, scope);
    if (value.kind === 'module') this.module.specifiers.push(value.specifier);
  }

  private readText(node: Node, scope: Scope): void {
    const template = this.expressions.valueOf(node, scope);
    if (template.kind !== 'template' || template.mark) return;
    const text = template.parts.map(({ value }) => (typeof value === 'string' ? value : HOLE)).join('');
    const start = node.start ?? 0;
    const before = this.code.slice(Math.max(0, start - 100), start + 1);
    if (/[{(%]|query|mutation|subscription/.test(text) && seemsToHoldOperations(text, before))
      this.module.strings.push(template);
  }

  /** Looks for a syntax tree, such as graphql-codegen writes. Fragments that it spreads in are trees of their own. */
  private readTree(node: ObjectExpression): void {
    const list = propertyOf(node, 'definitions');
    const parts = list?.type === 'ArrayExpression' ? list.elements : [node];
    const definitions = parts.flatMap((part) =>
      part && isDefinition(part) && !this.treeParts.has(part) ? [part] : [],
    );
    if (definitions.length === 0) return;
    for (const definition of definitions) this.treeParts.add(definition);
    const text = printDefinitions(definitions);
    // A fragment that is built at run time belongs to a tool, such as a parser, more often than to a request.
    if (text === undefined && definitions.every((one) => stringAt(one, 'kind') === 'FragmentDefinition')) return;
    this.module.trees.push({ file: this.file, line: lineOf(node), isSyntaxTree: true, text });
  }

  /** Looks for what compilers write: syntax trees, and the `params` of Relay. */
  private readGenerated(node: ObjectExpression): void {
    this.readTree(node);
    const line = lineOf(node);
    const name = stringAt(node, 'name');
    const text = propertyOf(node, 'text');
    const isLiteral = text?.type === 'StringLiteral' || text?.type === 'NullLiteral';
    // A preloadable query has its `params` a second time, in a file of their own.
    if (name && isLiteral && stringAt(node, 'operationKind') && !this.file.name.includes('$parameters.')) {
      this.module.artifacts.push({
        file: this.file,
        line,
        name,
        text: stringAt(node, 'text'),
        id: stringAt(node, 'id'),
      });
    }
  }

  private readImport({ source, specifiers }: ImportDeclaration): void {
    const { tags } = this.expressions;
    this.module.specifiers.push(source.value);
    for (const specifier of specifiers) {
      const local = specifier.local.name;
      const imported = specifier.type === 'ImportSpecifier' ? propertyNameOf(specifier.imported) : 'default';
      const from = this.reference(source.value);
      this.top.declare(local, specifier.type === 'ImportNamespaceSpecifier' ? from : memberOf(from, imported));
      if (source.value === 'graphql') tags.delete(local);
      else if (imported === 'gql' || imported === 'graphql') tags.set(local, imported);
      else if (imported === 'default' && TAG_PACKAGE.test(source.value)) tags.set(local, 'gql');
    }
  }

  private readBindings(node: Node, scope: Scope, outer: Scope): void {
    if (isFunction(node)) for (const parameter of node.params) this.declare(parameter, UNKNOWN, scope);
    if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') this.declare(node.id, UNKNOWN, outer);
    else if (node.type === 'CatchClause') this.declare(node.param, UNKNOWN, scope);
    else if (node.type === 'AssignmentExpression') markAssigned(node.left, scope);
    else if (node.type === 'UpdateExpression') markAssigned(node.argument, scope);
    else if (node.type === 'VariableDeclaration') {
      for (const { id, init } of node.declarations) {
        this.declare(id, this.expressions.valueOf(init, scope), node.kind === 'var' ? scope.functionScope : scope);
      }
    }
  }

  private declare(pattern: Node | null | undefined, value: Value, scope: Scope): void {
    if (pattern?.type === 'Identifier') {
      scope.declare(pattern.name, value);
    } else if (pattern?.type === 'ObjectPattern') {
      for (const property of pattern.properties) {
        if (property.type === 'RestElement') this.declare(property.argument, UNKNOWN, scope);
        else this.declare(property.value, memberOf(value, propertyNameOf(property.key, property.computed)), scope);
      }
    } else if (pattern) {
      const target = pattern.type === 'TSParameterProperty' ? pattern.parameter : pattern;
      for (const name of namesIn(target)) scope.declare(name, UNKNOWN);
    }
  }

  private readExports(node: Node, scope: Scope): void {
    if (node.type === 'ExportNamedDeclaration' && scope === this.top) this.readNamedExports(node);
    else if (node.type === 'ExportAllDeclaration') this.module.reexports.push(this.reference(node.source.value));
    else if (node.type === 'AssignmentExpression') this.readCommonJsExport(node, scope);
    else if (node.type === 'ExportDefaultDeclaration') {
      this.module.exports.set('default', this.expressions.valueOf(node.declaration, scope));
    }
  }

  private readNamedExports({ declaration, specifiers, source }: ExportNamedDeclaration): void {
    const { exports } = this.module;
    const from = source && this.reference(source.value);
    const variable = (name: string): Value => ({ kind: 'name', name, scope: this.top });
    for (const name of declaration ? namesIn(declaration) : []) exports.set(name, variable(name));
    for (const specifier of specifiers) {
      const exported = propertyNameOf(specifier.exported) ?? '';
      const local = specifier.type === 'ExportSpecifier' ? (propertyNameOf(specifier.local) ?? '') : 'default';
      if (!from) exports.set(exported, variable(local));
      else exports.set(exported, specifier.type === 'ExportNamespaceSpecifier' ? from : memberOf(from, local));
    }
  }

  private readCommonJsExport({ left, right, operator }: AssignmentExpression, scope: Scope): void {
    const path = pathOf(left).join('.');
    const name = path === 'module.exports' ? 'default' : /^(?:module\.)?exports\.([^.]+)$/.exec(path)?.[1];
    if (name === undefined) return;
    const isFirst = operator === '=' && !this.module.exports.has(name);
    this.module.exports.set(name, isFirst ? this.expressions.valueOf(right, scope) : UNKNOWN);
  }

  private reference(specifier: string): ModuleReference {
    return { kind: 'module', specifier, importer: this.file };
  }
}

function isDefinition(node: Node): boolean {
  const kind = stringAt(node, 'kind');
  return (kind === 'OperationDefinition' || kind === 'FragmentDefinition') && !!propertyOf(node, 'selectionSet');
}

function namesIn(node: Node): string[] {
  return Object.keys(getBindingIdentifiers(node, false, true));
}

function markAssigned(target: Node, scope: Scope): void {
  for (const name of [...namesIn(target), ...pathOf(target).slice(0, 1)]) scope.markAssigned(name);
}

/** For `a.b[c]`, this gives `a`, `b` and an empty string. */
function pathOf(wrapped: Node): string[] {
  const node = unwrap(wrapped);
  if (node.type !== 'MemberExpression') return [propertyNameOf(node) ?? ''];
  return [...pathOf(node.object), propertyNameOf(node.property, node.computed) ?? ''];
}

function propertyOf(object: Node | undefined, key: string): Node | undefined {
  for (const property of object?.type === 'ObjectExpression' ? object.properties : []) {
    if (property.type === 'ObjectProperty' && propertyNameOf(property.key, property.computed) === key)
      return property.value;
  }
  return undefined;
}

function stringAt(object: Node | undefined, key: string): string | undefined {
  const value = propertyOf(object, key);
  return value?.type === 'StringLiteral' ? value.value : undefined;
}
