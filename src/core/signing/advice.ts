import type { SignatureError } from '../../normalizer/index.js';
import { NOT_UTF_8 } from '../request/problem.js';

const JSON_REQUEST = /^\s*(?:\[\s*)?\{\s*"/;
const UNQUOTED_JSON = /^\s*\{\s*(?:query|document)\s*:\s*(?:[{'#]|(?:query|mutation|subscription)\b)/;

/** Returns a hint if a failed document shows signs of a common mistake in sending it, such as wrong shell quoting. */
export function adviceFor({ code, message }: SignatureError, document: string): string | undefined {
  if (code === 'SyntaxError') {
    if (document.includes('\uFFFD') && !message.includes('UTF-8')) return NOT_UTF_8;
    if (JSON_REQUEST.test(document)) {
      return 'The document looks like JSON. Send the request itself as the body, not inside another.';
    }
    if (document.startsWith("'") || UNQUOTED_JSON.test(document)) {
      return 'The shell seems to have changed the quotes. Put the body in a file and use curl --data-binary @file.';
    }
  }
  const endsEarly = code === 'NoOperations' || code === 'OperationNotFound' || message.includes('<EOF>');
  if (endsEarly && document.includes('#') && !/[\n\r]/.test(document)) {
    return (
      'The document is one line, so its # comment hides all that follows. ' +
      'curl -d @file strips line ends: use curl --data-binary @file.'
    );
  }
  return undefined;
}
