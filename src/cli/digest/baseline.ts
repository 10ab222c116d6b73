import { readFile } from 'node:fs/promises';
import { Type } from '@sinclair/typebox';
import { Ajv } from 'ajv';
import { type AlgorithmName, HEX_DIGEST } from '../../normalizer/index.js';
import { decodeText } from '../../request/decode.js';
import { explainFileError, FileError } from '../../util/file-errors.js';
import { type Earlier, FORMAT, VERSION } from './report.js';

const isEarlierReport = new Ajv({ allowUnionTypes: true }).compile<{ algorithm: string; operations: Earlier[] }>(
  Type.Object({
    format: Type.Literal(FORMAT),
    version: Type.Integer({ minimum: 1, maximum: VERSION }),
    algorithm: Type.String({ pattern: '^[a-z-]+$' }),
    operations: Type.Array(
      Type.Object({
        signature: Type.String({ pattern: HEX_DIGEST.source }),
        names: Type.Array(Type.String()),
        summary: Type.String(),
        count: Type.Number(),
        medianMs: Type.Union([Type.Number(), Type.Null()]),
      }),
    ),
  }),
);

/** By signature. */
export async function readEarlier(file: string, algorithm: AlgorithmName): Promise<Map<string, Earlier>> {
  const bytes = await readFile(file).catch((error) => Promise.reject(explainFileError(file, error)));
  let json: unknown;
  try {
    json = JSON.parse(decodeText(bytes, 'utf-8'));
  } catch {
    // Told below, without the parser's message, which quotes the file.
  }
  if (!isEarlierReport(json))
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
