const MAX_SUMMARY_LENGTH = 120;
/** A fragment's head, a field's opening brace, or a field's head with its name. */
const PART = /\.\.\.[^{]*\{|\{|(\w+)[^{} ]*/g;

/** The top-level fields of a redacted text, by which people recognise an operation that has no name. */
export function topLevelFields(text: string): string {
  const names = new Set<string>();
  PART.lastIndex = text.indexOf('{') + 1;
  for (let part = PART.exec(text); part && names.size <= MAX_SUMMARY_LENGTH / 3; part = PART.exec(text)) {
    // Only a field's selections are skipped. A fragment's fields are top-level fields too.
    if (part[0] === '{') PART.lastIndex = endOfSelections(text, PART.lastIndex);
    else if (part[1]) names.add(part[1]);
  }
  const summary = [...names].join(', ');
  return summary.length > MAX_SUMMARY_LENGTH ? `${summary.slice(0, MAX_SUMMARY_LENGTH)}...` : summary;
}

/** Searching for the braces takes less than half as long as reading each character. */
function endOfSelections(text: string, start: number): number {
  let end = start;
  let opening = text.indexOf('{', start);
  for (let depth = 1; depth > 0; depth--) {
    end = text.indexOf('}', end) + 1;
    if (end === 0) return text.length;
    for (; opening >= 0 && opening < end; opening = text.indexOf('{', opening + 1)) depth++;
  }
  return end;
}
