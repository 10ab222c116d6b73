import { Problem } from '../problem.js';

const GRAPHQL_START = /^\s*(?:\{\s*[\w.#]|#|(?:query|mutation|subscription|fragment)\b)/;

export function invalidJson(text: string, position: number): Problem {
  return new Problem('InvalidRequest', `The body is not valid JSON: ${describeError(text, position)}`);
}

/** The description quotes nothing from the body, because the error may be inside a literal. */
function describeError(text: string, position: number): string {
  if (position >= text.length) return 'it ends too early.';
  const char = text[position];
  const location = `at character ${position + 1}`;
  if (/[“”„‘’]/.test(char)) return `there is a typographic quote ${location}. Use straight double quotes (").`;
  if (char < ' ')
    return `there is a raw line end or control character ${location}. In a string, write a line end as \\n.`;
  if (char === "'")
    return `there is a single quote ${location}. JSON takes double quotes; on Windows, use curl --data-binary @file.`;
  if (GRAPHQL_START.test(text)) {
    return (
      'it looks like a GraphQL document. Send it with "Content-Type: application/graphql", or as {"document": "…"}. ' +
      'If the shell took the quotes out of your JSON, use curl --data-binary @file.'
    );
  }
  if (char === '/') return `there is a comment ${location}, and JSON has none.`;
  if ('}]'.includes(char) && text.slice(0, position).trimEnd().endsWith(','))
    return `the comma before the bracket ${location} must go.`;
  return `there is an unexpected character ${location}.`;
}
