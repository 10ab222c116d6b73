// Turns the rows of a CSV file into JSON records, with the header's cells as their keys.

import { parse } from 'csv-parse';
import { ExportError } from './format.js';
import { MAX_RECORD_BYTES } from './lines.js';

const GROUPED_BY_COMMAS = /^[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/;
const DECIMAL_COMMA = /^(?:\d+|[1-9]\d{0,2}(?:[. \u00a0\u202f]\d{3})+),\d+(?: ?[mµun]?s)?$/;

/** A spreadsheet that separates cells with semicolons writes its decimals with commas. */
function plainNumber(cell: string, delimiter: string): string {
  if (cell.length > 30 || !cell.includes(',')) return cell;
  if (delimiter !== ';' && GROUPED_BY_COMMAS.test(cell)) return cell.replaceAll(',', '');
  return DECIMAL_COMMA.test(cell) ? cell.replace(/[. \u00a0\u202f](?=\d)/g, '').replace(',', '.') : cell;
}

export class CsvExportSplitter {
  private readonly parser;
  private header: string[] | undefined;

  /** The first row that it is given is the header. */
  constructor(
    private readonly delimiter: string,
    private readonly onRecord: (record: Buffer) => void,
  ) {
    this.parser = parse({
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      max_record_size: MAX_RECORD_BYTES,
      // Rows are taken here, because a stream that fails drops those that it still holds.
      on_record: (row: string[]) => void this.onRow(row),
    });
    // The callbacks of `write` and `end` get the same error.
    this.parser.on('error', () => {});
  }

  write(chunk: Buffer): Promise<void> {
    return new Promise((resolve, reject) =>
      this.parser.write(chunk, (error) => (error ? reject(this.failure(error)) : resolve())),
    );
  }

  end(): Promise<void> {
    return new Promise((resolve, reject) =>
      this.parser.end((error?: Error | null) => (error ? reject(this.failure(error)) : resolve())),
    );
  }

  /** The parser's own message would quote the file. */
  private failure(error: Error): ExportError {
    const isLong = (error as NodeJS.ErrnoException).code === 'CSV_MAX_RECORD_SIZE';
    const reason = isLong ? `is longer than ${MAX_RECORD_BYTES} bytes` : 'has a quote that is never closed';
    return new ExportError(`Row ${this.parser.info.records + 1} of its CSV ${reason}. What came before was read.`);
  }

  private onRow(row: string[]): void {
    const { header, delimiter } = this;
    const cells = row.map((cell) => cell.trim());
    if (!header) this.header = cells;
    if (!header || cells.every((cell, index) => cell === '' || cell === header[index])) return;
    const members = cells.flatMap((cell, index) =>
      cell === '' ? [] : [`${JSON.stringify(header[index] ?? '')}:${JSON.stringify(plainNumber(cell, delimiter))}`],
    );
    this.onRecord(Buffer.from(`{${members.join(',')}}`));
  }
}
