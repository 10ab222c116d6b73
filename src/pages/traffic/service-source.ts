import { routeUrl } from '../shared/dom.js';

/** A large table can take long, so the page complains well before it gives up. */
const COMPLAIN_AFTER_MS = 8000;
const GIVE_UP_AFTER_MS = 30_000;

/** An answer that says why there is no data. */
export class Refusal extends Error {}

/** Its errors have messages for the user. */
export async function getJson<Reply>(route: string, query: string, onSlow: (error: Error) => void): Promise<Reply> {
  const silence = new Error('The service does not answer.');
  const timer = setTimeout(() => onSlow(silence), COMPLAIN_AFTER_MS);
  try {
    const response = await fetch(routeUrl(route) + query, { signal: AbortSignal.timeout(GIVE_UP_AFTER_MS) });
    const body = await response.json();
    if (!response.ok) throw new Refusal(body.detail ?? `The service answered with status ${response.status}.`);
    return body;
  } catch (error) {
    throw error instanceof Refusal ? error : silence;
  } finally {
    clearTimeout(timer);
  }
}
