import { unicodeEscape } from '../../util/format.js';

/** Linux refuses one argument of more than 128 KiB, but the shell's own `printf` takes any length. */
const MAX_ARGUMENT_LENGTH = 100_000;

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * Builds a curl command for a POSIX shell. The JSON is escaped to printable ASCII, so no terminal or locale can change
 * it.
 */
export function curlCommand({ url, body }: { url: string; body: string }): string {
  const json = body.replaceAll('\t', ' ').replace(/[^\n -~]/g, unicodeEscape);
  const curl = `curl -sS ${quoted(url)} -H 'Content-Type: application/json' --data-binary`;
  return json.length > MAX_ARGUMENT_LENGTH ? `printf %s ${quoted(json)} | ${curl} @-` : `${curl} ${quoted(json)}`;
}
