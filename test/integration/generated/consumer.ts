// This file is compiled against the types that openapi-typescript generates from openapi.yaml.

import createClient from 'openapi-fetch';
import type { paths } from './api.js';

export async function call(baseUrl: string): Promise<(string | undefined)[]> {
  const client = createClient<paths>({ baseUrl });
  const one = await client.POST('/signature', { body: { document: '{ b a }' } });
  const text = await client.POST('/normalize', { body: { query: '{ b a a }', algorithm: 'merged' } });
  const failure = await client.POST('/signature', { body: { document: '{' } });
  const batch = await client.POST('/normalize/batch', { body: [{ document: '{ c }' }, { documentId: '7' }] });
  const items = batch.data?.map((item) => ('normalized' in item ? item.normalized : item.code)) ?? [];
  return [one.data?.signature, text.data?.normalized, failure.error?.code, ...items];
}
