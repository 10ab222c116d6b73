import { blake3Hex, Column, Flag, hashName, NONE, OPERATION_TYPES, type SchemaData } from '../normalizer/index.js';
import { isComposite, type MemberInfo, type SchemaModel } from './model.js';

interface Draft {
  /** Its coordinate. */
  readonly key: string;
  readonly name: string;
  readonly owner: string | undefined;
  readonly target?: string;
  readonly isDeprecated?: boolean;
}

/** Signing needs only objects, interfaces and unions. The id is made from these drafts, and is part of Redis keys. */
function draftsOf({ byName }: SchemaModel): Draft[] {
  const drafts: Draft[] = [];
  for (const [type, info] of byName) {
    if (!isComposite(info)) continue;
    drafts.push({ key: type, name: type, owner: undefined });
    for (const supertype of info.supertypes)
      drafts.push({ key: `${type}<${supertype}`, name: `<${supertype}`, owner: type });
    for (const [name, field] of info.members) {
      const key = `${type}.${name}`;
      drafts.push({ key, name, owner: type, target: field.namedType, isDeprecated: isDeprecated(field) });
      for (const [name, argument] of field.arguments)
        drafts.push({ key: `${key}(${name}:)`, name, owner: key, isDeprecated: isDeprecated(argument) });
    }
  }
  return drafts.sort((a, b) => (a.key < b.key ? -1 : 1));
}

function isDeprecated({ deprecationReason }: MemberInfo): boolean {
  return deprecationReason !== undefined;
}

export function compile(types: SchemaModel): SchemaData {
  const drafts = draftsOf(types);
  const numbers = new Map(drafts.map(({ key }, member) => [key, member]));
  const numberOf = (key: string | undefined): number => numbers.get(key ?? '') ?? NONE;
  const names = new TextEncoder().encode(drafts.map(({ name }) => name).join(''));
  const rows = new Int32Array(drafts.length * Column.Count);
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(drafts.length * 3))).fill(NONE);
  let start = 0;
  for (const [member, { key, name, owner, target, isDeprecated }] of drafts.entries()) {
    const end = start + name.length;
    const flags = (isDeprecated ? Flag.Deprecated : 0) | (key.startsWith('__') ? Flag.Introspection : 0);
    rows.set([numberOf(owner), start, end, numberOf(target), flags], member * Column.Count);
    let slot = hashName(numberOf(owner), names, start, end) & (slots.length - 1);
    while (slots[slot] !== NONE) slot = (slot + 1) & (slots.length - 1);
    slots[slot] = member;
    start = end;
  }
  const roots = OPERATION_TYPES.map((type) => numberOf(types.roots[type]));
  const id = blake3Hex(Buffer.from(JSON.stringify([roots, drafts]))).slice(0, 32);
  return { id, roots, names, rows, slots };
}
