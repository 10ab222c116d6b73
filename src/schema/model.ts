// A schema as plain data, read from SDL or from a schema that graphql has built. It takes schemas that graphql's own
// `buildSchema` refuses, such as a subgraph that extends types it does not define.

import { inspect } from 'node:util';
import {
  type ConstDirectiveNode,
  DEFAULT_DEPRECATION_REASON,
  type DefinitionNode,
  type FieldDefinitionNode,
  type GraphQLArgument,
  type GraphQLDirective,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLNamedType,
  type GraphQLSchema,
  type InputValueDefinitionNode,
  introspectionTypes,
  Kind,
  type NamedTypeNode,
  print,
  specifiedDirectives,
  specifiedScalarTypes,
  type TypeNode,
} from 'graphql';
import type { OperationType } from '../normalizer/index.js';
import { Federation } from './federation.js';

export type TypeKind = 'object' | 'interface' | 'union' | 'input' | 'enum' | 'scalar';

/** A field, an argument, an input field or an enum value. */
export interface MemberInfo {
  /** As it is written, such as `[Book!]`. Empty for an enum value. */
  readonly type: string;
  /** The type without its lists and `!`. */
  readonly namedType: string;
  /** Undefined unless it is deprecated. */
  readonly deprecationReason: string | undefined;
  /** As text. Only its presence and the names in it matter. */
  readonly defaultValue: string | undefined;
  readonly arguments: Map<string, MemberInfo>;
}

export interface TypeInfo {
  kind: TypeKind;
  /** The interfaces that it declares, and the unions that list it. */
  readonly supertypes: Set<string>;
  /** Its fields, input fields or enum values. */
  readonly members: Map<string, MemberInfo>;
}

export interface DirectiveInfo {
  readonly arguments: Map<string, MemberInfo>;
  readonly locations: readonly string[];
  readonly isRepeatable: boolean;
}

/** Servers declare these themselves for a subgraph or on AppSync, so the SDL does not. */
const IMPLIED_TYPE = /^(?:_Any|_Entity|_Service|_?FieldSet|(?:federation|link)__\w+|AWS[A-Z]\w+)$/;
const DEFAULT_ROOTS = { query: 'Query', mutation: 'Mutation', subscription: 'Subscription' };
const NO_ARGUMENTS = new Map<string, MemberInfo>();

export function isComposite(type: TypeInfo | undefined): type is TypeInfo {
  return type?.kind === 'object' || type?.kind === 'interface' || type?.kind === 'union';
}

export class SchemaModel {
  readonly byName = new Map<string, TypeInfo>();
  readonly directives = new Map<string, DirectiveInfo>();
  /** The types that the schema refers to without declaring them. They may be of any kind. */
  readonly undeclared = new Set<string>();
  /** The types that are defined, and not merely extended, more than once. */
  readonly definedTwice = new Set<string>();
  /** The input types that take exactly one of their fields. */
  readonly oneOf = new Set<string>();
  federation = new Federation([]);
  /** Set for an introspection result that was asked for without deprecated arguments and input fields. */
  lacksDeprecatedInputs = false;
  roots: Partial<Record<OperationType, string>> = {};

  constructor() {
    this.addBuilt([...introspectionTypes, ...specifiedScalarTypes], specifiedDirectives);
  }

  /** Uses duck typing, because the schema may come from another copy of graphql. */
  addSchema(schema: GraphQLSchema): void {
    this.addBuilt(Object.values(schema.getTypeMap()), schema.getDirectives());
    this.roots = {
      query: schema.getQueryType()?.name,
      mutation: schema.getMutationType()?.name,
      subscription: schema.getSubscriptionType()?.name,
    };
  }

  /** An extension needs no definition, and a type may be defined in several places. */
  addDefinitions(definitions: readonly DefinitionNode[]): void {
    const defined = new Set<string>();
    for (const definition of definitions) {
      const kind = /^(Object|Interface|Union|Input|Enum|Scalar)\w*Type(?:Definition|Extension)$/.exec(
        definition.kind,
      )?.[1];
      if (!kind || !('name' in definition) || !definition.name) continue;
      const name = definition.name.value;
      this.declare(name, kind.toLowerCase() as TypeKind);
      if (definition.directives?.some((directive) => directive.name.value === 'oneOf')) this.oneOf.add(name);
      if (definition.kind.endsWith('Definition')) (defined.has(name) ? this.definedTwice : defined).add(name);
    }
    const nameOf = (type: TypeNode): string => {
      const name = namedTypeOf(type).name.value;
      if (!this.byName.has(name) && !IMPLIED_TYPE.test(name)) this.undeclared.add(name);
      return name;
    };
    if (!definitions.some(({ kind }) => kind === Kind.SCHEMA_DEFINITION)) this.roots = { ...DEFAULT_ROOTS };
    for (const definition of definitions) this.addDefinition(definition, nameOf);
    this.federation = new Federation(definitions);
  }

  private addDefinition(definition: DefinitionNode, nameOf: (type: TypeNode) => string): void {
    if ('operationTypes' in definition) {
      for (const { operation, type } of definition.operationTypes ?? []) this.roots[operation] = nameOf(type);
    } else if (definition.kind === Kind.DIRECTIVE_DEFINITION) {
      this.directives.set(definition.name.value, {
        arguments: addMembers(new Map(), definition.arguments, nameOf),
        locations: definition.locations.map(({ value }) => value),
        isRepeatable: definition.repeatable,
      });
    } else if ('interfaces' in definition) {
      const type = this.declare(definition.name.value);
      for (const supertype of definition.interfaces ?? []) type.supertypes.add(nameOf(supertype));
      addMembers(type.members, definition.fields, nameOf);
    } else if ('fields' in definition) {
      addMembers(this.declare(definition.name.value).members, definition.fields, nameOf);
    } else if ('types' in definition) {
      for (const member of definition.types ?? []) this.declare(nameOf(member)).supertypes.add(definition.name.value);
    } else if ('values' in definition) {
      const { members } = this.declare(definition.name.value);
      for (const { name, directives } of definition.values ?? [])
        members.set(name.value, enumValue(reasonOf(directives)));
    }
  }

  private addBuilt(types: readonly GraphQLNamedType[], directives: readonly GraphQLDirective[]): void {
    for (const built of types) {
      const kind = builtKind(built);
      const type = this.declare(built.name, kind);
      type.kind = kind;
      if ('getTypes' in built) for (const { name } of built.getTypes()) this.declare(name).supertypes.add(built.name);
      if ('getInterfaces' in built) for (const { name } of built.getInterfaces()) type.supertypes.add(name);
      if ('getFields' in built)
        for (const field of Object.values(built.getFields())) type.members.set(field.name, builtMember(field));
      if ('getValues' in built) {
        for (const { name, deprecationReason } of built.getValues())
          type.members.set(name, enumValue(deprecationReason ?? undefined));
      }
    }
    for (const { name, args, locations, isRepeatable } of directives) {
      this.directives.set(name, { arguments: builtArguments(args), locations, isRepeatable });
    }
  }

  /** Returns the type of that name. `kind` counts only if the type is new. */
  private declare(name: string, kind: TypeKind = 'object'): TypeInfo {
    const type = this.byName.get(name) ?? { kind, supertypes: new Set(), members: new Map() };
    this.byName.set(name, type);
    return type;
  }
}

function namedTypeOf(type: TypeNode): NamedTypeNode {
  return type.kind === Kind.NAMED_TYPE ? type : namedTypeOf(type.type);
}

/** graphql's `print` would take ten times as long, which counts on a large schema. */
function printType(type: TypeNode): string {
  if (type.kind === Kind.NAMED_TYPE) return type.name.value;
  return type.kind === Kind.LIST_TYPE ? `[${printType(type.type)}]` : `${printType(type.type)}!`;
}

function stringArgument({ arguments: args }: ConstDirectiveNode, name: string): string | undefined {
  const value = args?.find((argument) => argument.name.value === name)?.value;
  return value?.kind === Kind.STRING ? value.value : undefined;
}

function reasonOf(directives: readonly ConstDirectiveNode[] = []): string | undefined {
  const deprecated = directives.find(({ name }) => name.value === 'deprecated');
  return deprecated && (stringArgument(deprecated, 'reason') ?? DEFAULT_DEPRECATION_REASON);
}

/** A member that is defined again keeps its earlier arguments and deprecation. */
function addMembers(
  members: Map<string, MemberInfo>,
  nodes: readonly (FieldDefinitionNode | InputValueDefinitionNode)[] = [],
  nameOf: (type: TypeNode) => string,
): Map<string, MemberInfo> {
  for (const node of nodes) {
    const before = members.get(node.name.value);
    const isField = node.kind === Kind.FIELD_DEFINITION;
    const args = isField ? addMembers(new Map(before?.arguments), node.arguments, nameOf) : NO_ARGUMENTS;
    members.set(node.name.value, {
      type: printType(node.type),
      namedType: nameOf(node.type),
      deprecationReason: reasonOf(node.directives) ?? before?.deprecationReason,
      defaultValue: !isField && node.defaultValue ? print(node.defaultValue) : undefined,
      arguments: args,
    });
  }
  return members;
}

function enumValue(deprecationReason: string | undefined): MemberInfo {
  return { type: '', namedType: '', deprecationReason, defaultValue: undefined, arguments: NO_ARGUMENTS };
}

function builtKind(type: GraphQLNamedType): TypeKind {
  if ('getTypes' in type) return 'union';
  if ('getInterfaces' in type) return 'isTypeOf' in type ? 'object' : 'interface';
  if ('getFields' in type) return 'input';
  return 'getValues' in type ? 'enum' : 'scalar';
}

function builtMember(member: GraphQLField<unknown, unknown> | GraphQLArgument | GraphQLInputField): MemberInfo {
  const type = String(member.type);
  const defaultValue = 'defaultValue' in member ? member.defaultValue : undefined;
  return {
    type,
    namedType: type.replace(/[[\]!]/g, ''),
    deprecationReason: member.deprecationReason ?? undefined,
    defaultValue: defaultValue === undefined ? undefined : inspect(defaultValue, { depth: null, maxArrayLength: null }),
    arguments: 'args' in member ? builtArguments(member.args) : NO_ARGUMENTS,
  };
}

function builtArguments(args: readonly GraphQLArgument[]): Map<string, MemberInfo> {
  return new Map(args.map((argument) => [argument.name, builtMember(argument)]));
}
