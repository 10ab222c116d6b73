import { readFile } from 'node:fs/promises';
import { Ajv } from 'ajv';
import { type AlgorithmName, HEX_DIGEST } from '../../normalizer/index.js';
import { type BaselineRow, FORMAT, VERSION } from '../../operations/report.js';
import { decodeText } from '../../request/decode.js';
import { FileError, toFileError } from '../../util/files.js';
import { array, integer, nullable, number, object, oneOf, string } from '../../util/json-schema.js';

const isBaselineReport = new Ajv().compile<{ algorithm: string; operations: BaselineRow[] }>(
  object({
    format: oneOf([FORMAT]),
    version: integer({ minimum: 1, maximum: VERSION }),
    algorithm: string({ pattern: '^[a-z-]+$' }),
    operations: array(
      object({
        signature: string({ pattern: HEX_DIGEST.source }),
        names: array(string()),
        summary: string(),
        count: number(),
        medianMs: nullable(number()),
      }),
    ),
  }),
);

/** By signature. */
export async function readBaseline(file: string, algorithm: AlgorithmName): Promise<Map<string, BaselineRow>> {
  const bytes = await readFile(file).catch((error) => Promise.reject(toFileError(file, error)));
  let json: unknown;
  try {
    json = JSON.parse(decodeText(bytes, 'utf-8'));
  } catch {
    // Told below, without the parser's message, which quotes the file.
  }
  if (!isBaselineReport(json))
    throw new FileError(file, `It is not what digest --json prints, in a format up to version ${VERSION}.`);
  if (json.algorithm !== algorithm)
    throw new FileError(file, `Its signatures are of another algorithm. Give --algorithm ${json.algorithm}.`);
  return new Map(
    json.operations.map(({ signature, names, summary, count, medianMs }) => [
      signature,
      { signature, names, summary, count, medianMs },
    ]),
  );
}
