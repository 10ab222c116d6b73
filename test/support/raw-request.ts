import type { RawRequest } from '../../src/core/request/raw-request.js';

export function rawRequestOf(body: string | Buffer, rest: Partial<RawRequest> = {}): RawRequest {
  const bytes = Buffer.from(body);
  return {
    method: 'POST',
    url: '/',
    accept: undefined,
    contentType: undefined,
    contentEncoding: undefined,
    extraHeaders: {},
    body: { chunks: [bytes], length: bytes.length, truncationReason: undefined },
    ...rest,
  };
}

export const UPLOAD = 'multipart/form-data; boundary=B';

/** Builds a multipart body. Each part is a name, its content and an optional file name. */
export function upload(...parts: [string, string, string?][]): string {
  const written = parts.map(
    ([name, content, file]) =>
      `--B\r\nContent-Disposition: form-data; name="${name}"${file ? `; filename="${file}"` : ''}\r\n\r\n${content}\r\n`,
  );
  return `${written.join('')}--B--\r\n`;
}
