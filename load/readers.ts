// Simulates the extra work of a monitored service: the traffic page and metrics scrapes.

import { DOCUMENTS } from './documents.js';

const READ_INTERVAL_MS = 1000;

/** Fills the table of operations with as many distinct operations of ordinary size as it can keep. */
export async function fillTable(url: string): Promise<void> {
  for (let index = 0; index < 5000; index++) {
    await (
      await fetch(`${url}/signature`, { method: 'POST', body: DOCUMENTS.medium.replace('{', `{ field${index}`) })
    ).text();
  }
}

/**
 * Each second, sends the traffic page's request with a search, and scrapes the metrics. Returns a function that stops
 * it.
 */
export function keepReading(url: string): () => void {
  const read = (path: string): Promise<string> => fetch(url + path).then((reply) => reply.text());
  const timer = setInterval(
    () => Promise.allSettled(['/traffic/data?limit=50&search=field4', '/metrics'].map(read)),
    READ_INTERVAL_MS,
  );
  return () => clearInterval(timer);
}
