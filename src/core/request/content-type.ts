import { getMultipartBoundary } from '@remix-run/multipart-parser';
import { Problem } from './problem.js';

export interface ContentType {
  /** With `unknown`, the format is detected from the start of the body. */
  readonly format: 'json' | 'graphql' | 'multipart' | 'unknown';
  readonly charset: 'utf-8' | 'utf-16le' | 'utf-16be';
  readonly boundary?: string | undefined;
}

const JSON_TYPE = /^application\/(?:[^\s/]+\+)?json$/;
/** A client that sets the header twice sends both values with a comma between. */
const SECOND_TYPE = /,\s{0,9}(?:application|text|multipart)\/.*/i;
const CHARSET_PARAMETER = /;\s*charset\s*=\s*(?:"\s*)?([^";\s][^";]*)/i;
const MAX_READ_LENGTH = 1024;
const GENERIC_TYPES = ['', 'text/plain', 'application/octet-stream', 'application/x-www-form-urlencoded'];
/**
 * These charsets are all read as UTF-8. They agree with it on ASCII, and other characters can occur only in strings and
 * comments, which do not affect a signature.
 */
const ASCII_BASED = /^(?:utf-?8|(?:us-)?ascii|iso[-_]?8859-15?|latin-?1|(?:windows-|cp)1252)$/;

export function parseContentType(header: string = ''): ContentType {
  const first = header.replace(SECOND_TYPE, '');
  const end = first.indexOf(';');
  const mediaType = (end < 0 ? first : first.slice(0, end)).trim().toLowerCase();
  if (mediaType === 'multipart/form-data') {
    return {
      format: 'multipart',
      charset: 'utf-8',
      boundary: getMultipartBoundary(first.slice(0, MAX_READ_LENGTH)) ?? undefined,
    };
  }
  const charset = CHARSET_PARAMETER.exec(first)?.[1].trim().toLowerCase();
  return { format: formatOf(mediaType), charset: charset ? charsetOf(charset) : 'utf-8' };
}

function formatOf(mediaType: string): ContentType['format'] {
  if (JSON_TYPE.test(mediaType)) return 'json';
  if (mediaType === 'application/graphql') return 'graphql';
  if (GENERIC_TYPES.includes(mediaType)) return 'unknown';
  throw new Problem(
    'UnsupportedMediaType',
    'The content type is not supported. Send application/json, application/graphql or a form.',
  );
}

function charsetOf(name: string): ContentType['charset'] {
  if (ASCII_BASED.test(name)) return 'utf-8';
  if (/^utf-?16(?:le)?$/.test(name)) return 'utf-16le';
  if (/^utf-?16be$/.test(name)) return 'utf-16be';
  throw unsupportedCharset();
}

export function unsupportedCharset(): Problem {
  return new Problem('UnsupportedMediaType', 'The charset is not supported. Send UTF-8, UTF-16 or Latin-1.');
}
