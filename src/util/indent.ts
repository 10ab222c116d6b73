const MAX_INDENT = 40;

/** A brace, or a selection's head. Apollo's text has no space after `)` or before `...`. */
const SELECTION_PART = /[{}]|(?:\.\.\.(?:on \w+|\w*)|\w+(?::\w+)?(?:\([^)]*\))?)(?:@\w+(?:\([^)]*\))?)*/y;
/** All up to the brace that opens a definition's selections. */
const DEFINITION_PART = /\{|(?:[^{(]|\((?:[^()]|\([^)]*\))*\))+/y;

/** A normalized text with one selection on each line. */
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
