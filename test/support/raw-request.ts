import type { Message } from '../../src/request/raw-request.js';

export function messageOf(body: string | Buffer, rest: Partial<Message> = {}): Message {
  const bytes = Buffer.from(body);
  return {
    method: 'POST',
    url: '/',
    accept: undefined,
    contentType: undefined,
    contentEncoding: undefined,
    forwardedUri: undefined,
    body: { chunks: [bytes], length: bytes.length, cutBy: undefined },
    ...rest,
  };
}

export const UPLOAD = 'multipart/form-data; boundary=B';

/** Each part is a name, a content and perhaps a file's name. */
export function upload(...parts: [string, string, string?][]): string {
  const written = parts.map(
    ([name, content, file]) =>
      `--B\r\nContent-Disposition: form-data; name="${name}"${file ? `; filename="${file}"` : ''}\r\n\r\n${content}\r\n`,
  );
  return `${written.join('')}--B--\r\n`;
}
