const MAX_SUMMARY_LENGTH = 120;
/** A brace, a fragment's head, or a field's head with its name. */
const TEXT_PART = /[{}]|\.\.\.[^{]*\{|(\w+)[^{} ]*/g;

/** The top-level fields of a redacted text, by which people recognise an operation that has no name. */
export function topLevelFields(text: string): string {
  const names = new Set<string>();
  // Only a field's braces add a level. A fragment's do not, because its fields are top-level fields too.
  let depth = 0;
  for (const [part, name] of text.slice(text.indexOf('{') + 1).matchAll(TEXT_PART)) {
    if (part === '{' || (depth > 0 && part.endsWith('{'))) depth++;
    else if (part === '}') depth = Math.max(0, depth - 1);
    else if (name && depth === 0) names.add(name);
    if (names.size > MAX_SUMMARY_LENGTH / 3) break;
  }
  const summary = [...names].join(', ');
  return summary.length > MAX_SUMMARY_LENGTH ? `${summary.slice(0, MAX_SUMMARY_LENGTH)}...` : summary;
}
