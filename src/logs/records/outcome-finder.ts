// Finds in a record's fields how its request ended: how long it took, and whether it failed.

import { TRAEFIK } from '../producers.js';
import { type DurationKey, MS_PER_UNIT, msWithUnit, plainAmount, type Unit } from './duration.js';
import type { Field } from './field-collector.js';
import type { RecordFields } from './record-fields.js';
import { msBetween } from './time.js';

/** A longer value is a point in time or a mistake, and would swamp every share. */
const MAX_DURATION_MS = 86_400_000;
/** Each try may search all of a record's fields, so their number is bounded. */
const MAX_TRIES = 12;
const STATUS = /^(?:[0-5]\d\d|0|-1)(?:$|\.0+$| [A-Z])/;
const NO_ERRORS = /^\s*(?:false|null|none|nil|no|0+(?:\.0+)?|-|\[\s*\]|\{\s*\})?\s*$/i;
const SPAN_ERROR = /^(?:2|(?:STATUS_CODE_)?ERROR)$/i;

export interface Duration {
  readonly ms: number;
  /** Where it was found. */
  readonly path: string;
  /** Undefined if the value named its unit itself. */
  readonly unit: Unit | undefined;
}

/** Reads the duration at the path that the user gave. A plain number there has the given unit. */
export function givenDuration(fields: RecordFields, unit: Unit): Duration | undefined {
  const field = fields.anywhere('duration').at(-1);
  return field && durationAt(field, unit);
}

/** Finds a duration whose unit is certain from its value, its key or the program that wrote the record. */
export function foundDuration(fields: RecordFields): Duration | undefined {
  const span = fields.has('end') ? spanDuration(fields) : undefined;
  if (span && fields.has('traceId')) return span;
  let tries = 0;
  for (const field of fields.own('duration')) {
    if (++tries > MAX_TRIES) break;
    const duration = durationAt(field, certainUnit(field, fields));
    if (duration) return duration;
  }
  if (span || !fields.has('url')) return span;
  // An entry of a HAR file has its duration under `time`.
  const isHar = fields.anywhere('url').some(({ path }) => path.text === 'request.url');
  const time = isHar ? fields.own('time').find(({ path }) => path.text === 'time') : undefined;
  return time && durationAt(time, 'ms');
}

function durationAt({ text, path }: Field, unit: Unit | undefined): Duration | undefined {
  const amount = plainAmount(text);
  const ms = amount === undefined ? msWithUnit(text) : unit && amount * MS_PER_UNIT[unit];
  if (ms === undefined || !(ms <= MAX_DURATION_MS)) return undefined;
  return { ms, path: path.text, unit: amount === undefined ? undefined : unit };
}

function certainUnit({ path, text }: Field, fields: RecordFields): Unit | undefined {
  const { key, suffix, conventions } = path.duration as DurationKey;
  if (suffix) return suffix;
  if (key === TRAEFIK.durationKey && fields.own('status').some((status) => status.path.name === TRAEFIK.statusKey))
    return 'ns';
  // nginx always writes three decimals, though a log shipper may drop the zeros at the end.
  if (key === 'request_time' && /^(?:0$|0\.|\d+\.\d{3}$)/.test(text)) return 's';
  if (key === 'request_time' && (fields.has('signature') || fields.has('body')) && text.includes('.')) return 's';
  return conventions.find(({ beside }) => beside === undefined || fields.has(beside))?.unit;
}

function spanDuration(fields: RecordFields): Duration | undefined {
  const [[start], [end]] = [fields.own('start'), fields.own('end')];
  const ms = start && end ? msBetween(start.text, end.text, end.path.name.endsWith('nano')) : undefined;
  if (ms === undefined || ms < 0 || ms > MAX_DURATION_MS) return undefined;
  return { ms, path: `${start.path.text} to ${end.path.text}`, unit: undefined };
}

/** The HTTP status, which is 0 if there was no response. A span's own status of 0 only means "not set". */
export function statusOf(fields: RecordFields, isSpan: boolean): number | undefined {
  return fields.first('status', isSpan ? parseSpanHttpStatus : parseStatus);
}

function parseStatus(text: string): number | undefined {
  return STATUS.test(text) ? Math.max(0, Number.parseInt(text, 10)) : undefined;
}

function parseSpanHttpStatus(text: string): number | undefined {
  return parseStatus(text) || undefined;
}

export function isFailedStatus(status: number): boolean {
  return status >= 400 || status < 100;
}

/** Whether the server turned the request down without running it. 408, 460 and 499 mean that somebody gave up waiting. */
export function isRefusedStatus(status: number | undefined): boolean {
  return status !== undefined && status >= 400 && status < 500 && ![408, 460, 499].includes(status);
}

/** Gives undefined if the record has neither a status nor a field for errors. */
export function isFailureOf(fields: RecordFields, status: number | undefined, isSpan: boolean): boolean | undefined {
  const errors = fields.own('errors');
  if (status !== undefined && isFailedStatus(status)) return true;
  if (errors.some(({ text }) => !NO_ERRORS.test(text.length > 40 ? text.trim().slice(0, 40) : text))) return true;
  const spanStatus = isSpan ? fields.anywhere('status') : [];
  if (spanStatus.some(({ text }) => SPAN_ERROR.test(text))) return true;
  return status !== undefined || errors.length > 0 || spanStatus.length > 0 ? false : undefined;
}
