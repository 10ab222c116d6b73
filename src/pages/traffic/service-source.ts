import type { Use } from '../../schema/use.js';
import type { Assessment } from '../../traffic/answers/evidence.js';
import { routeUrl } from '../shared/dom.js';
import type { Source, Usage } from './source.js';

/** The most that `OPERATIONS_MAX` allows. */
const ALL = '100000';

type List = Assessment & Pick<Usage, 'verdict' | 'clients'> & { operations: (Use & { signature: string })[] };

async function get<Reply>(path: string, scope: string, parameters: Record<string, string> = {}): Promise<Reply> {
  const unreachable = (): never => {
    throw new Error('The service does not answer. Trying again…');
  };
  const query = new URLSearchParams({ ...parameters, scope: scope || 'replica' });
  const response = await fetch(`${routeUrl(path)}?${query}`).catch(unreachable);
  const body = await response.json().catch(unreachable);
  if (!response.ok) throw new Error(body.detail);
  return body;
}

export const serviceSource: Source = {
  load: (scope) => get('traffic/data', scope),
  detail: (signature, scope) => get(`operations/${encodeURIComponent(signature)}`, scope),

  async search(search, scope) {
    const { operations } = await get<List>('operations', scope, { search, limit: ALL });
    return new Set(operations.map(({ signature }) => signature));
  },

  async usage(coordinate, scope) {
    if (!(await get<{ has: boolean }>('traffic/has-coordinate', scope, { coordinate })).has) return undefined;
    const { verdict, clients, operations, unaccountedBy } = await get<List>('operations', scope, {
      coordinate,
      limit: ALL,
    });
    const users = new Map(operations.map((operation) => [operation.signature, operation]));
    return { verdict, clients, users, hasNamesake: 'UnknownSelection' in unaccountedBy };
  },
};
