// What signing needs to know of a schema, from SDL or from a schema that graphql has built.

import {
  type ASTNode,
  type DefinitionNode,
  type DirectiveNode,
  type FieldDefinitionNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  introspectionTypes,
  Kind,
  type NamedTypeNode,
  specifiedScalarTypes,
  type TypeNode,
} from 'graphql';
import type { OperationType } from '../normalizer/index.js';

export interface FieldInfo {
  readonly type: string;
  readonly isDeprecated: boolean;
  /** For each, whether it is deprecated. */
  readonly arguments: Map<string, boolean>;
}

/** An object, interface or union. */
export interface TypeInfo {
  /** The interfaces that it declares, and the unions that list it. */
  readonly supertypes: Set<string>;
  readonly fields: Map<string, FieldInfo>;
}

/** Servers declare these for a subgraph or on AppSync, so its SDL does not. */
const IMPLIED_TYPE = /^(?:_Any|_Entity|_Service|_?FieldSet|(?:federation|link)__\w+|AWS[A-Z]\w+)$/;
const DEFAULT_ROOTS = { query: 'Query', mutation: 'Mutation', subscription: 'Subscription' };

const isDeprecated = (directives: readonly DirectiveNode[] = []): boolean =>
  directives.some(({ name }) => name.value === 'deprecated');
const namedType = (type: TypeNode): NamedTypeNode => (type.kind === Kind.NAMED_TYPE ? type : namedType(type.type));

export class Types {
  readonly byName = new Map<string, TypeInfo>();
  roots: Partial<Record<OperationType, string>> = {};

  constructor() {
    this.addBuilt(introspectionTypes);
  }

  /** By duck typing, since it may come from another copy of graphql. */
  addSchema(schema: GraphQLSchema): void {
    this.addBuilt(Object.values(schema.getTypeMap()));
    this.roots = {
      query: schema.getQueryType()?.name,
      mutation: schema.getMutationType()?.name,
      subscription: schema.getSubscriptionType()?.name,
    };
  }

  /** An extension needs no definition, as in a subgraph, and a type may be defined in several places. */
  addDefinitions(definitions: readonly DefinitionNode[], onUnknownType: (node: ASTNode, name: string) => never): void {
    const names = new Set([...specifiedScalarTypes, ...introspectionTypes].map(({ name }) => name));
    for (const definition of definitions)
      if (definition.kind.includes('Type') && 'name' in definition) names.add(definition.name?.value ?? '');
    const nameOf = (type: TypeNode): string => {
      const node = namedType(type);
      return names.has(node.name.value) || IMPLIED_TYPE.test(node.name.value)
        ? node.name.value
        : onUnknownType(node, node.name.value);
    };
    if (!definitions.some(({ kind }) => kind === Kind.SCHEMA_DEFINITION)) this.roots = { ...DEFAULT_ROOTS };
    for (const definition of definitions) {
      if ('operationTypes' in definition) {
        for (const { operation, type } of definition.operationTypes ?? []) this.roots[operation] = nameOf(type);
      } else if ('interfaces' in definition) {
        const type = this.typeNamed(definition.name.value);
        for (const supertype of definition.interfaces ?? []) type.supertypes.add(nameOf(supertype));
        for (const field of definition.fields ?? []) addField(type, field, nameOf);
      } else if ('types' in definition) {
        this.typeNamed(definition.name.value);
        for (const member of definition.types ?? [])
          this.typeNamed(nameOf(member)).supertypes.add(definition.name.value);
      }
    }
  }

  private addBuilt(types: readonly GraphQLNamedType[]): void {
    for (const built of types) {
      if ('getTypes' in built) {
        this.typeNamed(built.name);
        for (const member of built.getTypes()) this.typeNamed(member.name).supertypes.add(built.name);
      } else if ('getInterfaces' in built) {
        const type = this.typeNamed(built.name);
        for (const { name } of built.getInterfaces()) type.supertypes.add(name);
        for (const field of Object.values(built.getFields())) type.fields.set(field.name, builtField(field));
      }
    }
  }

  private typeNamed(name: string): TypeInfo {
    const type = this.byName.get(name) ?? { supertypes: new Set(), fields: new Map() };
    this.byName.set(name, type);
    return type;
  }
}

function addField({ fields }: TypeInfo, field: FieldDefinitionNode, nameOf: (type: TypeNode) => string): void {
  const before = fields.get(field.name.value);
  const all = new Map(before?.arguments);
  for (const { name, type, directives } of field.arguments ?? []) {
    nameOf(type);
    all.set(name.value, all.get(name.value) || isDeprecated(directives));
  }
  fields.set(field.name.value, {
    type: nameOf(field.type),
    isDeprecated: before?.isDeprecated || isDeprecated(field.directives),
    arguments: all,
  });
}

function builtField({ type, deprecationReason, args }: GraphQLField<unknown, unknown>): FieldInfo {
  return {
    type: String(type).replace(/[[\]!]/g, ''),
    isDeprecated: typeof deprecationReason === 'string',
    arguments: new Map(args.map((argument) => [argument.name, typeof argument.deprecationReason === 'string'])),
  };
}
