// What a watched service has to do beside signing.

import { DOCUMENTS } from './documents.js';

const READ_INTERVAL_MS = 1000;

/** With as many distinct operations of ordinary size as the table keeps. */
export async function fillTable(url: string): Promise<void> {
  for (let index = 0; index < 5000; index++) {
    await (
      await fetch(`${url}/signature`, { method: 'POST', body: DOCUMENTS.medium.replace('{', `{ field${index}`) })
    ).text();
  }
}

/** Each second, the traffic page's request with a search, and a scrape. Returns how to stop. */
export function keepReading(url: string): () => void {
  const read = (path: string): Promise<string> => fetch(url + path).then((reply) => reply.text());
  const timer = setInterval(
    () => Promise.allSettled(['/traffic/data?limit=50&search=field4', '/metrics'].map(read)),
    READ_INTERVAL_MS,
  );
  return () => clearInterval(timer);
}
