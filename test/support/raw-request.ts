import { plainPost, type RawRequest } from '../../src/core/request/raw-request.js';

export function rawRequestOf(body: string | Buffer, rest: Partial<RawRequest> = {}): RawRequest {
  return { ...plainPost(body), ...rest };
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
