import type { Message } from '../../src/request/message.js';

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
