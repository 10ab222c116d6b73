const MAX_INDENT = 40;

/**
 * Matches a brace or a selection's head. It cannot split at spaces, because Apollo's text has none after `)` or before
 * `...`.
 */
const SELECTION_PART = /[{}]|(?:\.\.\.(?:on \w+|\w*)|\w+(?::\w+)?(?:\([^)]*\))?)(?:@\w+(?:\([^)]*\))?)*/y;
/** Matches the brace that opens a definition's selections, or everything before that brace. */
const DEFINITION_PART = /\{|(?:[^{(]|\((?:[^()]|\([^)]*\))*\))+/y;

/** Splits a normalized text into indented lines, with one selection on each. */
export function indent(normalized: string): string[] {
  const lines: string[] = [];
  let depth = 0;
  let previous = '}';
  for (let position = 0; position < normalized.length; ) {
    const pattern = depth === 0 ? DEFINITION_PART : SELECTION_PART;
    pattern.lastIndex = position;
    const part = pattern.exec(normalized)?.[0] ?? normalized[position];
    position += part.length;
    if (part === ' ') continue;
    if (part === '}') depth--;
    if (part === '{' && previous !== '}') lines[lines.length - 1] += ' {';
    else lines.push('  '.repeat(Math.min(depth, MAX_INDENT)) + part);
    if (part === '{') depth++;
    previous = part;
  }
  return lines;
}
