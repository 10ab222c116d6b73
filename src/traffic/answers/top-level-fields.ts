import { Char } from '../../normalizer/index.js';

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

function endOfSelections(text: string, start: number): number {
  let index = start;
  for (let depth = 1; depth > 0 && index < text.length; index++) {
    const char = text.charCodeAt(index);
    if (char === Char.OpenBrace) depth++;
    else if (char === Char.CloseBrace) depth--;
  }
  return index;
}
