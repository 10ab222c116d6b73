// Fields that share a response name are merged, and their types must then have the same shape. So even a stricter
// result type can break `{ pick { ...on Book { title } ...on Film { title } } }`. This follows graphql's
// `OverlappingFieldsCanBeMergedRule`, except that aliases and values are not stored and so are taken to be anything.

import { isComposite, type MemberInfo, type SchemaModel } from './model.js';
import type { ParsedOperation, Selection } from './parse-normalized.js';

/** `parent` and `info` are undefined where the old schema lacks them. */
interface Field {
  readonly selection: Selection;
  readonly parent: string | undefined;
  readonly info: MemberInfo | undefined;
  readonly children: Field[];
}

/** A field that may be merged with another. They are exclusive if no object in the response can have both. */
interface Partner {
  readonly field: Field;
  readonly isExclusive: boolean;
}

/** Finds out whether a field's new type can conflict with another field of one operation. */
export class MergeChecker {
  private readonly rootFields: Field[];

  constructor(
    { type, root }: ParsedOperation,
    private readonly before: SchemaModel,
    private readonly after: SchemaModel,
  ) {
    this.rootFields = this.fieldsOf(root, before.roots[type]);
  }

  mayConflict(coordinate: string): boolean {
    const [type, name] = coordinate.split('.');
    const [oldShape, newShape] = [this.before, this.after].map((types) => shapeOf(types, type, name));
    const isChanged = ({ selection, parent }: Field): boolean => selection.name === name && (parent ?? type) === type;
    const holdsChanged = (field: Field): boolean => isChanged(field) || field.children.some(holdsChanged);
    // The operation was valid, so only a field that had the same shape can have the same response name.
    const conflicts = ({ field: { selection, parent, info } }: Partner): boolean =>
      !info ||
      (shapeOf(this.before, parent, selection.name) === oldShape &&
        shapeOf(this.after, parent, selection.name) !== newShape);
    const search = (fields: Field[], others: Partner[]): boolean =>
      fields.filter(holdsChanged).some((field) => {
        const partners = this.partnersOf(field, others);
        if (isChanged(field) && partners.some((other) => other.field !== field && conflicts(other))) return true;
        const below = partners.flatMap(({ field: { children }, isExclusive }) =>
          children.map((child) => ({ field: child, isExclusive })),
        );
        return search(field.children, below);
      });
    return search(
      this.rootFields,
      this.rootFields.map((field) => ({ field, isExclusive: false })),
    );
  }

  /** Those of the `others` that can have the field's response name. The field itself is one of them. */
  private partnersOf(field: Field, others: Partner[]): Partner[] {
    const ownShape = shapeOf(this.before, field.parent, field.selection.name);
    return others.flatMap(({ field: other, isExclusive: areParentsExclusive }) => {
      const shape = shapeOf(this.before, other.parent, other.selection.name);
      if (shape && ownShape && shape !== ownShape) return [];
      const isExclusive = areParentsExclusive || (field !== other && this.mayBeDistinctObjects(field, other));
      return isExclusive || callOf(field) === callOf(other) ? [{ field: other, isExclusive }] : [];
    });
  }

  private mayBeDistinctObjects(...[a, b]: Field[]): boolean {
    if (a.parent !== undefined && a.parent === b.parent) return false;
    return [a, b].every(({ parent }) => parent === undefined || this.before.byName.get(parent)?.kind === 'object');
  }

  /** The fields of a selection set, with those of its fragments. Introspection fields have no type to compare. */
  private fieldsOf({ children }: Selection, typeName: string | undefined): Field[] {
    const type = this.before.byName.get(typeName ?? '');
    return children.flatMap((selection) => {
      if (selection.isFragment) return this.fieldsOf(selection, selection.name || typeName);
      if (selection.name.startsWith('__')) return [];
      const info = type?.members.get(selection.name);
      return { selection, parent: type && typeName, info, children: this.fieldsOf(selection, info?.namedType) };
    });
  }
}

function callOf({ selection }: Field): string {
  return `${selection.name}(${selection.arguments})`;
}

/** A field's type, with the name left out if it has fields: `[Book!]` and `[Film!]` have the same shape. */
function shapeOf({ byName }: SchemaModel, parent: string | undefined, name: string): string | undefined {
  const field = byName.get(parent ?? '')?.members.get(name);
  if (!field) return undefined;
  const type = byName.get(field.namedType);
  return !type || isComposite(type) ? field.type.replace(field.namedType, '{}') : field.type;
}
