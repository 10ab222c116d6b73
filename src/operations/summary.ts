const MAX_LENGTH = 120;
/** A brace, a fragment's head, or a field's head with its name. */
const PART = /[{}]|\.\.\.[^{]*\{|(\w+)[^{} ]*/g;

/** The top-level fields of a value-free text, by which people recognise an operation that has no name. */
export function summarize(shape: string): string {
  const names = new Set<string>();
  // Braces open inside a field. A fragment's do not count, as its fields are top-level too.
  let depth = 0;
  for (const [part, name] of shape.slice(shape.indexOf('{') + 1).matchAll(PART)) {
    if (part === '{' || (depth > 0 && part.endsWith('{'))) depth++;
    else if (part === '}') depth = Math.max(0, depth - 1);
    else if (name && depth === 0) names.add(name);
    if (names.size > MAX_LENGTH / 3) break;
  }
  const summary = [...names].join(', ');
  return summary.length > MAX_LENGTH ? `${summary.slice(0, MAX_LENGTH)}...` : summary;
}
