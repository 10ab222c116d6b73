import { Ajv } from 'ajv';
import { HEX_DIGEST } from '../normalizer/index.js';
import {
  type BaselineRow,
  RAW_EVIDENCE,
  REPORT_FORMAT,
  REPORT_VERSION,
  type Report,
  type ReportRow,
} from '../traffic/answers/report.js';
import { FileError } from '../util/files.js';
import { array, boolean, integer, nullable, number, object, oneOf, string } from '../util/json-schema.js';

/** A report of any release. The later fields may be missing. */
export interface StoredReport extends Partial<Omit<Report, 'operations' | 'algorithm'>> {
  algorithm: string | null;
  operations: (BaselineRow & Partial<ReportRow>)[];
}

const COUNT = number({ minimum: 0 });
const COUNTS = { type: 'object', propertyNames: { pattern: '^\\w+$' }, additionalProperties: COUNT };

const isReport = new Ajv().compile<StoredReport>(
  object({
    format: oneOf([REPORT_FORMAT]),
    version: integer({ minimum: 1, maximum: REPORT_VERSION }),
    algorithm: nullable(string({ pattern: '^[a-z-]+$' })),
    'since?': nullable(string()),
    'until?': nullable(string()),
    'evidence?': RAW_EVIDENCE,
    'total?': COUNT,
    'lines?': COUNTS,
    'other?': object({ count: COUNT }),
    'unaccountedBy?': COUNTS,
    'invalidBy?': COUNTS,
    'incomplete?': array(string({ pattern: '^\\w+$' })),
    operations: array(
      object({
        signature: string({ pattern: HEX_DIGEST.source }),
        'algorithm?': nullable(string()),
        names: array(string()),
        summary: string(),
        count: COUNT,
        medianMs: nullable(number()),
        'timed?': nullable(COUNT),
        'p95Ms?': nullable(number()),
        'lastSeen?': nullable(string()),
        'normalized?': nullable(string()),
        'clients?': array(
          object({ name: string(), version: nullable(string()), count: COUNT, lastSeen: nullable(string()) }),
        ),
        'otherClients?': object({ count: COUNT, lastSeen: nullable(string()) }),
        'lastSeenWithoutClient?': nullable(string()),
        'truncated?': boolean(),
        'structural?': array(string()),
      }),
    ),
  }),
);

/** Throws `FileError` unless the text is what `digest --json` prints or `GET /operations/report` gives. */
export function parseReport(file: string, text: string): StoredReport {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // It is reported below. The parser's own message would quote the file.
  }
  if (isReport(json)) return json;
  throw new FileError(
    file,
    `It is not a whole report of digest --json or GET /operations/report, in a format up to version ${REPORT_VERSION}.`,
  );
}
