// Makes random changes to a schema, and compares what `check` says of them with graphql's own validation.

import {
  buildASTSchema,
  type DocumentNode,
  FieldsOnCorrectTypeRule,
  GraphQLNonNull,
  isNonNullType,
  KnownArgumentNamesRule,
  OverlappingFieldsCanBeMergedRule,
  PossibleFragmentSpreadsRule,
  ProvidedRequiredArgumentsRule,
  parse,
  parseType,
  print,
  ScalarLeafsRule,
  TypeInfo,
  validate,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { normalize } from '../../dist/index.js';
import { checkChanges } from '../../dist/schema/check.js';
import { MergeChecker } from '../../dist/schema/merging.js';
import { parseNormalized } from '../../dist/schema/parse-normalized.js';
import { readSchemaModel } from '../../dist/schema/read.js';
import type { Random } from './random.js';

/** The rules that need no value, so that a stored text decides them. */
const VALUE_FREE_RULES = [
  FieldsOnCorrectTypeRule,
  KnownArgumentNamesRule,
  ProvidedRequiredArgumentsRule,
  PossibleFragmentSpreadsRule,
  ScalarLeafsRule,
];
const REQUIRED = { kind: 'InputValueDefinition', name: { kind: 'Name', value: 'added' }, type: parseType('Int!') };

const typesOf = (text: string) => readSchemaModel({ name: 'schema', texts: [{ name: 'schema', text }] });
const build = (ast: DocumentNode) => buildASTSchema(ast, { assumeValid: true });

/** Changes about `count` nodes, each in one of the ways that can break an operation. */
function changeSchema(ast: DocumentNode, count: number, random: Random): DocumentNode {
  const pick = <Item>(items: readonly Item[]) => random.pick(items);
  const without = <Item>(items: readonly Item[] = []) => items.toSpliced(random.below(items.length || 1), 1);
  const objects = ast.definitions.flatMap((node) => (node.kind === 'ObjectTypeDefinition' ? [node.name.value] : []));
  const toggled = (type) => (type.kind === 'NonNullType' ? type.type : { kind: 'NonNullType', type });
  const ways = {
    FieldDefinition: [
      (node) => ({ ...node, name: { ...node.name, value: `${node.name.value}Renamed` } }),
      (node) => ({ ...node, arguments: without(node.arguments) }),
      (node) => ({ ...node, arguments: [...node.arguments, REQUIRED] }),
      (node) => ({ ...node, type: toggled(node.type) }),
      (node) => ({ ...node, type: parseType(pick(['String', pick(objects)])) }),
    ],
    InputValueDefinition: [
      (node) => ({ ...node, type: toggled(node.type) }),
      (node) => ({ ...node, type: parseType('Float'), defaultValue: undefined }),
    ],
    EnumValueDefinition: [(node) => ({ ...node, name: { ...node.name, value: `${node.name.value}_RENAMED` } })],
    InputObjectTypeDefinition: [
      (node) => ({
        ...node,
        fields: [...without(node.fields), { ...REQUIRED, type: pick([REQUIRED.type, parseType('Int')]) }],
      }),
    ],
    ObjectTypeDefinition: [(node) => ({ ...node, interfaces: without(node.interfaces) })],
    UnionTypeDefinition: [(node) => (node.types.length > 1 ? { ...node, types: without(node.types) } : node)],
  };
  let candidates = 0;
  visit(ast, {
    enter: ({ kind }) => {
      if (kind in ways) candidates++;
    },
  });
  return visit(ast, {
    leave: (node) => (node.kind in ways && random.below(candidates) < count ? pick(ways[node.kind])(node) : undefined),
  });
}

/** `documents` must be valid. Returns how many pairs of operation and new schema got each verdict, and the wrong ones. */
export function compareWithValidate(
  sdl: string,
  documents: string[],
  trials: number,
  changesEach: number,
  random: Random,
) {
  const ast = parse(sdl, { noLocation: true });
  const before = typesOf(sdl);
  const operations = documents.map((document) => ({ node: parse(document), texts: [normalize(document)] }));
  const counts = { breaks: 0, 'may-break': 0, safe: 0 };
  const wrong: string[] = [];
  for (let trial = 0; trial < trials; trial++) {
    const changed = changeSchema(ast, changesEach, random);
    const schema = build(changed);
    const changes = checkChanges(before, typesOf(print(changed)), operations);
    for (const operation of operations) {
      const impacts = changes.map(({ affected }) => affected.get(operation));
      const verdict = impacts.includes('breaks') ? 'breaks' : impacts.includes('may-break') ? 'may-break' : 'safe';
      const errors = validate(schema, operation.node, verdict === 'safe' ? undefined : VALUE_FREE_RULES);
      counts[verdict]++;
      if (errors.length > 0 !== (verdict === 'breaks'))
        wrong.push(`${verdict}: ${errors[0]?.message ?? 'valid'} in ${operation.texts[0].slice(0, 200)}`);
    }
  }
  return { counts, wrong };
}

/**
 * Makes each nullable field that the documents select non-null, one at a time. Counts the fields, those for which
 * `check` raises an alarm and those that graphql finds in conflict, and lists the conflicts that got no alarm.
 */
export function compareStricterFields(sdl: string, documents: string[]) {
  const schema = build(parse(sdl));
  const [before, after] = [typesOf(sdl), typesOf(sdl)];
  const [fields, alarms, conflicts] = [new Set(), new Set(), new Set()];
  const missed: string[] = [];
  for (const document of documents) {
    const node = parse(document);
    const checker = new MergeChecker(parseNormalized(normalize(document)), before, after);
    const typeInfo = new TypeInfo(schema);
    const selected = new Map();
    const Field = () => void selected.set(typeInfo.getFieldDef(), typeInfo.getParentType().name);
    visit(node, visitWithTypeInfo(typeInfo, { Field }));
    for (const [field, parent] of selected) {
      const { name, type } = field;
      if (isNonNullType(type) || `${parent}.${name}`.includes('__')) continue;
      const coordinate = `${parent}.${name}`;
      const { members } = after.byName.get(parent);
      const member = members.get(name);
      members.set(name, { ...member, type: `${member.type}!` });
      field.type = new GraphQLNonNull(type);
      const hasAlarm = checker.mayConflict(coordinate);
      const hasConflict = validate(schema, node, [OverlappingFieldsCanBeMergedRule]).length > 0;
      members.set(name, member);
      field.type = type;
      fields.add(coordinate);
      if (hasAlarm) alarms.add(coordinate);
      if (hasConflict) conflicts.add(coordinate);
      if (hasConflict && !hasAlarm) missed.push(`${coordinate} in ${normalize(document).slice(0, 200)}`);
    }
  }
  return { fields: fields.size, alarms: alarms.size, conflicts: conflicts.size, missed };
}
