// Works backwards from a schema coordinate to the references (see `inspect.ts`) by which an operation could use it.

import { Kind, parse, type SelectionSetNode } from 'graphql';
import { UNKNOWN_ARGUMENT } from './inspect.js';
import { isComposite, type MemberInfo, type SchemaModel } from './model.js';
import type { Use } from './use.js';

/** For each reference, how an operation that has it uses the coordinate. */
export type Triggers = Map<string, Use>;

export interface Deprecation {
  readonly coordinate: string;
  readonly reason: string;
}

const COORDINATE = /^(@?\w+)(?:\.(\w+))?(?:\((\w+):\))?$/;

/** An index of who refers to what in a schema. */
export class CoordinateIndex {
  /** Every coordinate of the schema. */
  readonly coordinates: string[] = [];
  readonly deprecations: Deprecation[] = [];
  /** By type name, the fields that return it, the arguments that take it and the input types that have it. */
  private readonly fieldsOfType = new Map<string, string[]>();
  private readonly argumentsOfType = new Map<string, { coordinate: string; argument: MemberInfo }[]>();
  private readonly inputsWithType = new Map<string, string[]>();
  /** By field, the types whose `@key` has it and the fields whose `@requires` has it. */
  private readonly federatedBy = new Map<string, string[]>();

  constructor(private readonly types: SchemaModel) {
    for (const [typeName, type] of types.byName) {
      if (typeName.startsWith('__')) continue;
      this.coordinates.push(typeName);
      for (const fieldSet of type.keys) this.addFieldSet(fieldSet, typeName, typeName);
      for (const [name, member] of type.members) {
        const coordinate = `${typeName}.${name}`;
        this.addMember(coordinate, member);
        if (type.kind === 'input') append(this.inputsWithType, member.namedType, typeName);
        else append(this.fieldsOfType, member.namedType, coordinate);
        this.addArguments(coordinate, member.arguments);
        for (const fieldSet of member.requires) this.addFieldSet(fieldSet, typeName, coordinate);
      }
    }
    for (const [name, directive] of types.directives) {
      this.coordinates.push(`@${name}`);
      this.addArguments(`@${name}`, directive.arguments);
    }
  }

  /** Returns undefined if the schema has no such coordinate. */
  triggersOf(coordinate: string): Triggers | undefined {
    const [, owner = '', name, argument] = COORDINATE.exec(coordinate) ?? [];
    const type = owner.startsWith('__') ? undefined : this.types.byName.get(owner);
    const member = name === undefined ? this.types.directives.get(owner.slice(1)) : type?.members.get(name);
    const isType = type !== undefined && name === undefined && argument === undefined;
    const isMember = member !== undefined && (name !== undefined || owner.startsWith('@'));
    if (!isType && !(isMember && (argument === undefined || member.arguments.has(argument)))) return undefined;

    const triggers: Triggers = new Map();
    if (isType) this.addType(triggers, owner);
    else if (type?.kind === 'enum' || type?.kind === 'input') this.addValuesOf(triggers, owner, name);
    else this.addSelection(triggers, coordinate, { verdict: 'used', way: 'selected' });
    return triggers;
  }

  private addType(triggers: Triggers, name: string): void {
    triggers.set(name, { verdict: 'used', way: 'selected' });
    this.addValuesOf(triggers, name, undefined);
    const type = this.types.byName.get(name);
    if (!isComposite(type)) return;
    for (const supertype of type.supertypes) {
      add(triggers, supertype, { verdict: 'possibly-used', way: 'interface', via: supertype });
      for (const field of this.fieldsOfType.get(supertype) ?? []) addUnknown(triggers, field);
    }
    // Under a field that the schema lacks, any of the type's field names could be its own.
    for (const field of type.members.keys()) addUnknown(triggers, `${name}.${field}`);
  }

  /** A field or argument, whether it is selected itself, through an interface, or by a federation router. */
  private addSelection(triggers: Triggers, coordinate: string, use: Use): void {
    // This also ends a cycle of `@requires`.
    if (!add(triggers, coordinate, use)) return;
    const possibly = (way: Use['way'], via: string): Use =>
      use.verdict === 'used' ? { verdict: 'possibly-used', way, via } : use;
    const dot = coordinate.indexOf('.');
    if (dot < 0) return;
    addUnknown(triggers, coordinate);
    for (const supertype of this.types.byName.get(coordinate.slice(0, dot))?.supertypes ?? []) {
      const inherited = supertype + coordinate.slice(dot);
      add(triggers, inherited, possibly('interface', inherited));
    }
    for (const source of this.federatedBy.get(coordinate) ?? []) {
      if (source.includes('.')) this.addSelection(triggers, source, possibly('requires', source));
      else this.addEntity(triggers, source, possibly('key', source));
    }
  }

  /** A router may fetch an entity's key whenever an operation reaches the entity. */
  private addEntity(triggers: Triggers, name: string, use: Use): void {
    const reaching: Triggers = new Map();
    reaching.set(name, use);
    const type = this.types.byName.get(name);
    for (const supertype of type?.supertypes ?? []) reaching.set(supertype, use);
    for (const field of type?.members.keys() ?? []) addUnknown(reaching, `${name}.${field}`);
    for (const field of this.fieldsOfType.get(name) ?? []) addUnknown(reaching, field);
    for (const [reference, how] of reaching) add(triggers, reference, how);
  }

  /** Values are not stored, so any field or argument through which a value of the type can travel may use it. */
  private addValuesOf(triggers: Triggers, typeName: string, memberName: string | undefined): void {
    for (const via of this.fieldsOfType.get(typeName) ?? []) {
      this.addSelection(triggers, via, { verdict: 'possibly-used', way: 'result', via });
    }
    if (isComposite(this.types.byName.get(typeName))) return;
    add(triggers, UNKNOWN_ARGUMENT, { verdict: 'unknown', way: 'name' });
    for (const { coordinate: via, argument } of this.argumentsReaching([typeName])) {
      const use: Use = { verdict: 'possibly-used', way: 'argument', via };
      this.addSelection(triggers, via, use);
      // A default value is used by the operations that leave its argument out.
      const isInDefault = memberName && argument.defaultValue?.match(/\w+/g)?.includes(memberName);
      if (isInDefault) this.addSelection(triggers, via.slice(0, via.indexOf('(')), use);
    }
    // An undeclared type may be an input type that holds this one.
    for (const { coordinate } of this.argumentsReaching(this.types.undeclared))
      add(triggers, coordinate, { verdict: 'unknown', way: 'name' });
  }

  /** The arguments whose values can hold a value of one of these types. */
  private argumentsReaching(typeNames: Iterable<string>): { coordinate: string; argument: MemberInfo }[] {
    // A loop over a set also visits what is added meanwhile.
    const inputTypes = new Set(typeNames);
    for (const inputType of inputTypes)
      for (const outer of this.inputsWithType.get(inputType) ?? []) inputTypes.add(outer);
    return [...inputTypes].flatMap((inputType) => this.argumentsOfType.get(inputType) ?? []);
  }

  private addArguments(owner: string, args: Map<string, MemberInfo>): void {
    for (const [name, argument] of args) {
      const coordinate = `${owner}(${name}:)`;
      this.addMember(coordinate, argument);
      append(this.argumentsOfType, argument.namedType, { coordinate, argument });
    }
  }

  private addMember(coordinate: string, { deprecationReason: reason }: MemberInfo): void {
    this.coordinates.push(coordinate);
    if (reason !== undefined) this.deprecations.push({ coordinate, reason });
  }

  private addFieldSet(fieldSet: string, typeName: string, source: string): void {
    const visit = ({ selections }: SelectionSetNode, parent: string): void => {
      for (const selection of selections) {
        if (selection.kind === Kind.INLINE_FRAGMENT) {
          visit(selection.selectionSet, selection.typeCondition?.name.value ?? parent);
        } else if (selection.kind === Kind.FIELD) {
          const coordinate = `${parent}.${selection.name.value}`;
          append(this.federatedBy, coordinate, source);
          for (const { name } of selection.arguments ?? [])
            append(this.federatedBy, `${coordinate}(${name.value}:)`, source);
          const field = this.types.byName.get(parent)?.members.get(selection.name.value);
          if (selection.selectionSet && field) visit(selection.selectionSet, field.namedType);
        }
      }
    };
    try {
      const [definition] = parse(`{${fieldSet}\n}`).definitions;
      if (definition.kind === Kind.OPERATION_DEFINITION) visit(definition.selectionSet, typeName);
    } catch {
      // The field set is not valid, so every name in it is taken for a field of the type.
      for (const name of fieldSet.match(/\w+/g) ?? []) append(this.federatedBy, `${typeName}.${name}`, source);
    }
  }
}

/** The first way that is found for a reference stands. Returns whether this was the first. */
function add(triggers: Triggers, reference: string, use: Use): boolean {
  if (triggers.has(reference)) return false;
  triggers.set(reference, use);
  return true;
}

/** A selection that the schema lacks could be this field or argument, if it has the same name. */
function addUnknown(triggers: Triggers, coordinate: string): void {
  add(triggers, `?${coordinate.slice(coordinate.indexOf('.') + 1)}`, { verdict: 'unknown', way: 'name' });
}

function append<Value>(map: Map<string, Value[]>, key: string, value: Value): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}
