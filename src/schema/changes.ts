// The differences between two schemas that can break an operation.

import { normalizeFieldSet } from './dependencies.js';
import type { Key } from './federation.js';
import { entityReferences, isRequired } from './inspect.js';
import { type DirectiveInfo, isComposite, type MemberInfo, type SchemaModel, type TypeInfo } from './model.js';

export interface Change {
  readonly coordinate: string;
  readonly description: string;
  /** An operation may be affected if it may use one of these coordinates of the old schema. */
  readonly affects: string[];
  /** Or if it has one of these references (see `inspect.ts`). */
  readonly references?: string[];
  /** An operation that has this reference is sure to break. */
  readonly breaks?: string;
  /** Whether the change explains a validation error, given the error's rule and the references around it. */
  explains?(rule: string, context: string[]): boolean;
  /** Set for a stricter result type, which matters only where the field is merged with another type's. */
  readonly onlyIfMerged?: true;
}

type Explains = NonNullable<Change['explains']>;

/** Explains an error of one of the `rules`, or of any rule if none is given, that involves all the `references`. */
function errorAt(references: string[], ...rules: string[]): Explains {
  return (rule, context) =>
    (rules.length === 0 || rules.includes(rule)) && references.every((one) => context.includes(one));
}

/** A change that affects only the operations that may use the coordinate itself. */
function changeOf(coordinate: string, what: string): Change {
  return { coordinate, description: `${coordinate} ${what}.`, affects: [coordinate] };
}

/** To a client, whatever has become `@inaccessible` or `@fromContext` is gone. So this removes it from `after`. */
export function removeNewlyInaccessible(before: SchemaModel, after: SchemaModel): void {
  const [wasHidden, isHidden] = [before, after].map(
    ({ federation }) => new Set([...federation.inaccessible, ...federation.contextArguments]),
  );
  for (const coordinate of isHidden) {
    if (wasHidden.has(coordinate)) continue;
    const [type = '', member, argument] = coordinate.match(/\w+/g) ?? [];
    const members = after.byName.get(type)?.members;
    if (coordinate.startsWith('@')) after.directives.get(type)?.arguments.delete(member);
    else if (argument) members?.get(member)?.arguments.delete(argument);
    else if (member) members?.delete(member);
    else after.byName.delete(type);
  }
}

export function findChanges(before: SchemaModel, after: SchemaModel): Change[] {
  const becameOneOf = [...after.oneOf].filter((name) => before.byName.has(name) && !before.oneOf.has(name));
  // Stored texts have no variable definitions, so any operation may have a directive there.
  const reaching = (change: Change, { locations }: DirectiveInfo): Change =>
    locations.includes('VARIABLE_DEFINITION')
      ? { ...change, affects: [...change.affects, ...Object.values(before.roots)] }
      : change;
  return [
    ...becameOneOf.map((name) => changeOf(name, 'became @oneOf')),
    ...Object.entries(before.roots).flatMap(([operation, name]) => rootChanges(operation, name, before, after)),
    ...[...before.byName].flatMap(([name, type]) => (name.startsWith('__') ? [] : typeChanges(name, type, after))),
    ...[...before.directives].flatMap(([name, directive]) =>
      directiveChanges(`@${name}`, directive, after.directives.get(name)).map((change) => reaching(change, directive)),
    ),
    ...keyChanges(before, after),
    ...subgraphChanges(before, after),
  ];
}

/** A subgraph finds an entity by a key. Clients cannot see that, but a router's `_entities` depends on it. */
function keyChanges(before: SchemaModel, after: SchemaModel): Change[] {
  const idOf = ({ type, graph, fieldSet }: Key): string =>
    `${type} ${graph} ${normalizeFieldSet(fieldSet) ?? fieldSet}`;
  const { keys } = after.federation;
  const kept = new Set(keys.filter(({ isResolvable }) => isResolvable).map(idOf));
  const entities = new Set(keys.map(({ type }) => type));
  const removed = new Map(
    before.federation.keys.filter(({ isResolvable }) => isResolvable).map((key) => [idOf(key), key]),
  );
  return [...removed].flatMap(([id, { type, graph, fieldSet }]) => {
    const next = after.byName.get(type);
    // An introspection result has no directives, and tells only which types are entities.
    if (kept.has(id) || !next || (keys.length === 0 && next.supertypes.has('_Entity'))) return [];
    const implementations = [...before.byName].flatMap(([name, { supertypes }]) => (supertypes.has(type) ? name : []));
    const references = [type, ...implementations].flatMap((name) => entityReferences(name, before));
    const key = `"${fieldSet.trim().replace(/\s+/g, ' ')}"${graph ? ` in ${graph}` : ''}`;
    const description = `${type} can no longer be resolved by the key ${key}.`;
    const breaks = entities.has(type) || next.kind !== 'object' ? {} : { breaks: references[0] };
    return { coordinate: type, description, affects: [], references, ...breaks };
  });
}

/** What a subgraph still declares but has stopped resolving. Only the other subgraphs can tell whether that matters. */
function subgraphChanges(before: SchemaModel, after: SchemaModel): Change[] {
  const hadField = (coordinate: string): boolean => {
    const [type, name] = coordinate.split('.');
    return before.byName.get(type)?.members.has(name) ?? false;
  };
  return [
    ...[...after.federation.external]
      .filter((field) => hadField(field) && !before.federation.external.has(field))
      .map((field) => changeOf(field, 'became @external')),
    ...[...before.federation.interfaceObjects]
      .filter((type) => after.byName.has(type) && !after.federation.interfaceObjects.has(type))
      .map((type) => changeOf(type, 'stopped being an @interfaceObject')),
  ];
}

function rootChanges(operation: string, name: string, before: SchemaModel, after: SchemaModel): Change[] {
  const next = after.roots[operation as keyof SchemaModel['roots']];
  if (!before.byName.has(name) || next === name) return [];
  const description = `The root type for ${operation} changed from ${name} to ${next ?? 'none'}.`;
  return [{ coordinate: name, description, affects: [name], explains: errorAt([`schema.${operation}`]) }];
}

function typeChanges(name: string, type: TypeInfo, after: SchemaModel): Change[] {
  const next = after.byName.get(name);
  if (next?.kind !== type.kind) {
    const description = next
      ? `${name} changed from ${type.kind} to ${next.kind} type.`
      : `The type ${name} was removed.`;
    return [{ coordinate: name, description, affects: [name], explains: errorAt([name]) }];
  }
  const changes: Change[] = [];
  for (const supertype of type.supertypes) {
    if (next.supertypes.has(supertype)) continue;
    const description = `${name} was removed from the possible types of ${supertype}.`;
    changes.push({
      coordinate: name,
      description,
      affects: after.byName.has(supertype) ? [supertype] : [supertype, name],
      explains: errorAt([supertype], 'impossible spread'),
    });
  }
  for (const [memberName, member] of type.members) {
    const coordinate = `${name}.${memberName}`;
    const nextMember = next.members.get(memberName);
    if (!nextMember) {
      const noun = type.kind === 'enum' ? 'enum value' : type.kind === 'input' ? 'input field' : 'field';
      const explains: Explains = (rule, [own]) => rule === 'unknown field' && own === coordinate;
      changes.push({
        coordinate,
        description: `The ${noun} ${coordinate} was removed.`,
        affects: [coordinate],
        explains,
      });
    } else if (isComposite(type)) {
      changes.push(...resultChanges(coordinate, member, nextMember));
      changes.push(...argumentChanges(coordinate, member.arguments, nextMember.arguments));
    } else {
      changes.push(...inputChanges(coordinate, member, nextMember, name));
    }
  }
  if (type.kind === 'input') {
    for (const [memberName, member] of next.members) {
      if (type.members.has(memberName) || !isRequired(member)) continue;
      const coordinate = `${name}.${memberName}`;
      changes.push({ coordinate, description: `The required input field ${coordinate} was added.`, affects: [name] });
    }
  }
  return changes;
}

function resultChanges(coordinate: string, field: MemberInfo, next: MemberInfo): Change[] {
  if (field.type === next.type) return [];
  const change = changeOf(coordinate, `changed type from ${field.type} to ${next.type}`);
  if (isStricter(next.type, field.type)) return [{ ...change, onlyIfMerged: true }];
  if (field.namedType === next.namedType) return [change];
  // The field itself can only become a leaf or stop being one. Its other errors are in its selections.
  const explains: Explains = (rule, context) =>
    context[0] === coordinate ? rule === 'leaf' : context.includes(coordinate);
  return [{ ...change, explains }];
}

function argumentChanges(owner: string, args: Map<string, MemberInfo>, next: Map<string, MemberInfo>): Change[] {
  const changes: Change[] = [];
  for (const [name, argument] of args) {
    const coordinate = `${owner}(${name}:)`;
    const nextArgument = next.get(name);
    const explains = errorAt([owner], `unknown argument ${name}`, `missing argument ${name}`);
    if (!nextArgument)
      changes.push({
        coordinate,
        description: `The argument ${coordinate} was removed.`,
        affects: [coordinate],
        explains,
      });
    else
      changes.push(
        ...inputChanges(coordinate, argument, nextArgument, owner).map((change) => ({ ...change, explains })),
      );
  }
  for (const [name, argument] of next) {
    if (args.has(name) || !isRequired(argument)) continue;
    const coordinate = `${owner}(${name}:)`;
    const description = `The required argument ${coordinate} was added.`;
    changes.push({ coordinate, description, affects: [owner], explains: errorAt([owner], `missing argument ${name}`) });
  }
  return changes;
}

/** For an argument or an input field. One that becomes required also affects the operations that leave it out. */
function inputChanges(coordinate: string, input: MemberInfo, next: MemberInfo, owner: string): Change[] {
  if (isRequired(next) && !isRequired(input)) {
    const type = input.type === next.type ? '' : `, with the type ${next.type}`;
    return [{ coordinate, description: `${coordinate} became required${type}.`, affects: [owner] }];
  }
  if (input.type === next.type || isStricter(input.type, next.type)) return [];
  return [changeOf(coordinate, `changed type from ${input.type} to ${next.type}`)];
}

function directiveChanges(coordinate: string, directive: DirectiveInfo, next: DirectiveInfo | undefined): Change[] {
  const affects = [coordinate];
  if (!next)
    return [
      { coordinate, description: `The directive ${coordinate} was removed.`, affects, explains: errorAt(affects) },
    ];
  const descriptions = directive.locations
    .filter((location) => !next.locations.includes(location))
    .map((location) => `The location ${location} was removed from ${coordinate}.`);
  if (directive.isRepeatable && !next.isRepeatable) descriptions.push(`${coordinate} stopped being repeatable.`);
  const changes: Change[] = descriptions.map((description) => ({ coordinate, description, affects }));
  return [...changes, ...argumentChanges(coordinate, directive.arguments, next.arguments)];
}

/** Whether the first type is the second with more `!`, as `[Book!]!` is of `[Book]`. */
function isStricter(type: string, than: string): boolean {
  let matched = 0;
  for (const char of type) {
    if (char === than[matched]) matched++;
    else if (char !== '!') return false;
  }
  return matched === than.length;
}
