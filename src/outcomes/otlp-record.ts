// What the two encodings of OTLP share.

/** Values that are nested deeper are read as null. */
export const MAX_VALUE_DEPTH = 16;
/** A record's further attributes are ignored. OpenTelemetry's own default limit is 128. */
export const MAX_ATTRIBUTES = 1024;

/** One of OTLP's `AnyValue`s. */
export type AnyValue = string | number | boolean | null | AnyValue[] | { [key: string]: AnyValue };

export interface OtlpRecord {
  /** A value that is not a string is given as JSON. A body that is a map adds its entries here too. */
  readonly attributes: Map<string, string>;
  /** The body if it is a string. A shipper that does not parse a log puts each line there. */
  line: string | undefined;
}

export function addAttribute({ attributes }: OtlpRecord, key: string, value: AnyValue): void {
  if (value === null || attributes.size >= MAX_ATTRIBUTES) return;
  attributes.set(key, typeof value === 'string' ? value : JSON.stringify(value));
}

export function addBody(record: OtlpRecord, body: AnyValue): void {
  if (typeof body === 'string') record.line = body;
  if (typeof body !== 'object' || body === null || Array.isArray(body)) return;
  for (const [key, value] of Object.entries(body)) if (!record.attributes.has(key)) addAttribute(record, key, value);
}
