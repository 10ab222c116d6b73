// Tells a log's format from its first bytes.

import { meaningOf, plainName, type Role } from '../key-names.js';

/** How much of a file's start `formatOf` looks at. */
export const HEAD_BYTES = 64 * 1024;
const MAX_TITLE_LINES = 10;
const DELIMITERS = [',', ';', '\t', '|'];
/** In CSV, the quotes of JSON are doubled, unless tabs separate the cells. */
const JSON_LINE = /^[^"\t]*\{"[^"]/;
const LABEL = /^[^{}"]{0,100}$/;
const COLUMN_ROLES: (Role | undefined)[] = ['body', 'request', 'url', 'message', 'signature'];

const UNPACK = 'Unpack it first, or pipe it in.';
const EXPORT = 'Export it as JSON lines or CSV.';
const UNREAD: [RegExp, string][] = [
  [/^504b0304/, 'It is a ZIP file or an Excel workbook. Unpack it, or save it as CSV.'],
  [/^d0cf11e0/, 'It is an Excel workbook. Save it as CSV.'],
  [/^28b52ffd/, `It is compressed with zstd. ${UNPACK}`],
  [/^425a683[1-9]3141/, `It is compressed with bzip2. ${UNPACK}`],
  [/^fd377a585a/, `It is compressed with xz. ${UNPACK}`],
  [/^04224d18/, `It is compressed with LZ4. ${UNPACK}`],
  [/^1f8b08/, `It is gzipped twice. ${UNPACK}`],
  [/^.{514}7573746172(?:00|2020)/, `It is a tar archive. ${UNPACK}`],
  [/^5041523115/, `It is a Parquet file. ${EXPORT}`],
  [/^4f626a01/, `It is an Avro file. ${EXPORT}`],
  [/^53514c69746520666f726d6174/, `It is an SQLite database. ${EXPORT}`],
  [/^4c504b5348485248/, 'It is a systemd journal. Pipe in the output of journalctl -o json.'],
  [/^3c3f786d6c/, `It is XML. ${EXPORT}`],
  [
    /^(?:.{8})?0a(?:[89a-f].){1,3}[0-7].0a(?:[89a-f].)?[0-7].(?:0a|12)/,
    'It looks like OTLP in protobuf. Export it as OTLP JSON.',
  ],
];

/** Says why a file, or the rest of one, cannot be read. The message quotes nothing from it. */
export class ExportError extends Error {}

export type Format =
  | { readonly kind: 'lines' }
  /** JSON that spans lines. `hasOneRecordALine` is for an array that can be read line by line too. */
  | { readonly kind: 'json'; readonly hasOneRecordALine: boolean }
  | { readonly kind: 'csv'; readonly delimiter: string; readonly headerStart: number };

/** Throws `ExportError` for a format that is known and not read. `field` may be the name of a column. */
export function formatOf(head: Buffer, field: string | undefined): Format {
  const start = head.toString('hex', 0, 300);
  const unread = UNREAD.find(([pattern]) => pattern.test(start));
  if (unread) throw new ExportError(unread[1]);
  const text = head.toString('latin1', 0, HEAD_BYTES);
  const lines = text.split(/\r\n?|\n/).filter((line) => line.trim() !== '');
  if (!spansLines(lines)) return csvFormatOf(text, field) ?? { kind: 'lines' };
  // The last line may be cut by the end of the head.
  const elements = lines.slice(1, Math.max(2, lines.length - 1));
  const isElement = (line: string): boolean => /^[\s,]*(?:\{.*\}\s*,?|\])\s*$/.test(line);
  return { kind: 'json', hasOneRecordALine: lines[0].trim() === '[' && elements.every(isElement) };
}

/** Whether the first line opens JSON that the second goes on with. A first line that is only cut does not. */
function spansLines([first = '', second = '']: string[]): boolean {
  if (!/^\s*(?:\[\s*)*(?:\{\s*(?:"|$)|$)/.test(first) || first === '') return false;
  const last = first.trimEnd().at(-1);
  if (last === '[') return /^\s*[[\]{]/.test(second);
  return (last === '{' || last === ',') && /^\s*"/.test(second);
}

/** A header is a row of short labels, of which one names a request or stands above quoted JSON. Titles may precede it. */
function csvFormatOf(text: string, field: string | undefined): Format | undefined {
  const lines = text.split(/(?<=\n|\r(?!\n))/, MAX_TITLE_LINES + 2);
  let headerStart = 0;
  for (const [index, line] of lines.entries()) {
    if (line.includes('{')) break;
    const rows = DELIMITERS.map((one) => line.split(one).map((cell) => cell.trim().replace(/^"(.*)"$/, '$1')));
    const cells = rows.reduce((most, row) => (row.length > most.length ? row : most));
    const delimiter = DELIMITERS[rows.indexOf(cells)];
    const isColumn = (cell: string): boolean =>
      cell === field ||
      field?.startsWith(`${cell}.`) ||
      [cell, cell.split('.').at(-1) as string].some((name) => COLUMN_ROLES.includes(meaningOf(plainName(name))?.role));
    const below = lines.slice(index + 1).find((next) => /[^\s,;|"]/.test(next)) ?? '';
    const isAboveJson = cells.filter(Boolean).length > 1 && below.includes('{""');
    // The first cell may be quoted and span lines, and a title of one word may stand above a quoted header.
    const opensCell = below.startsWith('"') && !/^"[\w @.]+"[,;\t]/.test(below);
    const fits = opensCell || below.includes(cells.length > 1 ? delimiter : '{');
    if (
      cells.every((cell) => LABEL.test(cell)) &&
      fits &&
      !JSON_LINE.test(below) &&
      (cells.some(isColumn) || isAboveJson)
    ) {
      return { kind: 'csv', delimiter, headerStart };
    }
    headerStart += line.length;
  }
  return undefined;
}
