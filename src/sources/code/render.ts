// Fills in a template's interpolations.

import type { LineStart } from '../document.js';
import type { Resolved, Resolver } from './resolver.js';
import type { Part, Template, Value } from './values.js';

const MAX_NESTING = 100;
/** Strings that interpolate each other can multiply the work without adding any text. */
const MAX_INTERPOLATIONS = 10_000;
const STRING_OR_COMMENT = /"""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|#[^\n]*/g;

export interface Rendered {
  text: string;
  readonly lines: LineStart[];
  /** The documents that stand between its definitions. They are referred to, and their text is not copied. */
  readonly imports: Resolved[];
  /** The templates whose text was copied in. */
  readonly copied: Set<Template>;
  /** Interpolations that are known only at run time, and whether each stands between definitions or inside one. */
  readonly gaps: { readonly line: number; readonly isBetweenDefinitions: boolean }[];
  isTooLarge: boolean;
}

export function render(template: Template, resolver: Resolver, maxLength: number): Rendered {
  const rendered: Rendered = { text: '', lines: [], imports: [], copied: new Set(), gaps: [], isTooLarge: false };
  const open = new Set([template]);
  let interpolations = 0;

  const append = (parts: Part[], index: number, line: number): void => {
    const { value } = parts[index];
    if (rendered.isTooLarge) return;
    if (typeof value === 'string') rendered.text += value;
    else interpolate(value, line, parts, index);
    rendered.isTooLarge ||= rendered.text.length > maxLength || interpolations > MAX_INTERPOLATIONS;
  };

  const interpolate = (value: Value, line: number, parts: Part[], index: number): void => {
    interpolations++;
    const found = resolver.resolve(value);
    const isDocument = found?.kind === 'file' || found?.mark !== undefined;
    const isCopyable = found?.kind === 'template' && !open.has(found) && open.size < MAX_NESTING;
    const isBetweenDefinitions =
      (isDocument || !isCopyable) && endsBetweenDefinitions(rendered.text) && !opensSelections(parts, index + 1);
    if (found && isDocument && isBetweenDefinitions) {
      rendered.imports.push(found);
    } else if (isCopyable) {
      rendered.copied.add(found);
      open.add(found);
      for (const at of found.parts.keys()) append(found.parts, at, line);
      open.delete(found);
    } else {
      rendered.gaps.push({ line, isBetweenDefinitions });
    }
  };

  for (const [index, { line }] of template.parts.entries()) {
    rendered.lines.push({ offset: rendered.text.length, line });
    append(template.parts, index, line);
  }
  for (const fragment of template.fragments) {
    const found = resolver.resolve(fragment);
    if (found && (found.kind === 'file' || found.mark)) rendered.imports.push(found);
  }
  return rendered;
}

function endsBetweenDefinitions(text: string): boolean {
  const bare = text.replace(STRING_OR_COMMENT, '').trimEnd();
  return bare === '' || (bare.endsWith('}') && bare.split(/[{(]/).length === bare.split(/[})]/).length);
}

/** In `${kind} { a }`, the interpolation is the start of the definition that follows. */
function opensSelections(parts: Part[], from: number): boolean {
  const next = parts.slice(from).find(({ value }) => typeof value !== 'string' || value.trim() !== '')?.value;
  return typeof next === 'string' && next.trimStart().startsWith('{');
}
