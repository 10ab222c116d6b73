// Works backwards from a schema coordinate to the references (see `inspect.ts`) by which an operation could use it.

import { type Dependency, findDependencies } from './dependencies.js';
import { entityReferences, UNKNOWN_ARGUMENT } from './inspect.js';
import { isComposite, type MemberInfo, type SchemaModel } from './model.js';
import { stronger, type Use } from './use.js';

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
  /** By interface or union, the types that belong to it. */
  private readonly subtypes = new Map<string, string[]>();
  /** By reference, what fetches it on an operation's behalf. */
  private readonly dependents = new Map<string, Dependency[]>();
  private readonly entities: Set<string>;

  constructor(private readonly types: SchemaModel) {
    for (const [typeName, type] of types.byName) {
      if (typeName.startsWith('__')) continue;
      this.coordinates.push(typeName);
      for (const supertype of type.supertypes) append(this.subtypes, supertype, typeName);
      for (const [name, member] of type.members) {
        const coordinate = `${typeName}.${name}`;
        this.addMember(coordinate, member);
        if (type.kind === 'input') append(this.inputsWithType, member.namedType, typeName);
        else append(this.fieldsOfType, member.namedType, coordinate);
        this.addArguments(coordinate, member.arguments);
      }
    }
    for (const [name, directive] of types.directives) {
      this.coordinates.push(`@${name}`);
      this.addArguments(`@${name}`, directive.arguments);
    }
    for (const dependency of findDependencies(types))
      for (const reference of dependency.references) append(this.dependents, reference, dependency);
    this.entities = new Set(types.federation.keys.map(({ type }) => type));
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
    this.addDependents(triggers);
    return triggers;
  }

  /** The loop also visits what is added meanwhile, so it follows a chain of `@requires` to its end. */
  private addDependents(triggers: Triggers): void {
    for (const [reference, use] of triggers) {
      for (const { source, way } of this.dependents.get(reference) ?? []) {
        const isGuess = way === 'name' && use.verdict !== 'unknown';
        const next: Use = isGuess ? { verdict: 'unknown', way, via: source } : possibly(use, way, source);
        if (source.includes('.')) this.addSelection(triggers, source, next);
        else this.addEntity(triggers, source, next);
      }
    }
  }

  private addType(triggers: Triggers, name: string): void {
    triggers.set(name, { verdict: 'used', way: 'selected' });
    this.addValuesOf(triggers, name, undefined);
    const type = this.types.byName.get(name);
    if (!isComposite(type)) return;
    if (this.entities.has(name)) add(triggers, '_entities{}', { verdict: 'possibly-used', way: 'key', via: name });
    for (const supertype of type.supertypes) {
      add(triggers, supertype, { verdict: 'possibly-used', way: 'interface', via: supertype });
      for (const field of this.fieldsOfType.get(supertype) ?? []) addUnknown(triggers, field);
    }
    // Under a field that the schema lacks, any of the type's field names could be its own.
    for (const field of type.members.keys()) addUnknown(triggers, `${name}.${field}`);
  }

  /** A field or argument, whether it is selected itself or through an interface. */
  private addSelection(triggers: Triggers, coordinate: string, use: Use): void {
    add(triggers, coordinate, use);
    const dot = coordinate.indexOf('.');
    if (dot < 0) return;
    addUnknown(triggers, coordinate);
    const owner = coordinate.slice(0, dot);
    // A router sends a selection on an implementing type to the subgraph that has the field on an `@interfaceObject`.
    const isOnInterfaceObject = this.types.federation.interfaceObjectFields.has(coordinate.split('(')[0]);
    const owners = [owner, ...((isOnInterfaceObject && this.subtypes.get(owner)) || [])];
    for (const type of owners.flatMap((name) => this.withSupertypes(name))) {
      const related = type + coordinate.slice(dot);
      add(triggers, related, possibly(use, 'interface', related));
    }
  }

  /** A router may fetch an entity's key whenever an operation reaches the entity. */
  private addEntity(triggers: Triggers, name: string, use: Use): void {
    for (const entity of [name, ...(this.subtypes.get(name) ?? [])]) {
      for (const type of this.withSupertypes(entity)) add(triggers, type, use);
      for (const reference of entityReferences(entity, this.types)) add(triggers, reference, use);
      for (const field of this.types.byName.get(entity)?.members.keys() ?? [])
        addUnknown(triggers, `${entity}.${field}`);
      for (const field of this.fieldsOfType.get(entity) ?? []) addUnknown(triggers, field);
    }
  }

  private withSupertypes(name: string): string[] {
    return [name, ...(this.types.byName.get(name)?.supertypes ?? [])];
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
}

/** A use that is one step further from the operation. */
function possibly(use: Use, way: Use['way'], via: string): Use {
  return use.verdict === 'used' ? { verdict: 'possibly-used', way, via } : use;
}

/** The first of the strongest ways stands. A stronger one moves to the end, so that `addDependents` sees it again. */
function add(triggers: Triggers, reference: string, use: Use): void {
  const known = triggers.get(reference);
  if (stronger(known, use) === known) return;
  triggers.delete(reference);
  triggers.set(reference, use);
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
