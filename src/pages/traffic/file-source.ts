import { stronger, type Use, verdictOf } from '../../schema/use.js';
import type { PageData } from '../../traffic/answers/page-data.js';
import { ClientTotals } from '../../traffic/answers/senders.js';
import type { Source } from './source.js';

/** Answers from the report that `digest --html` put in the page. */
export function fileSource(data: PageData): Source {
  const { operations, usage: index, deprecated } = data;

  /** By row. */
  const usesOf = (coordinate: string): Map<number, Use> | undefined => {
    if (!index || !Object.hasOwn(index.coordinates, coordinate)) return undefined;
    const uses = new Map<number, Use>();
    for (const [reference, use] of index.triggers[index.coordinates[coordinate]]) {
      for (const row of index.rowsByReference[reference]) uses.set(row, stronger(uses.get(row), index.uses[use]));
    }
    return uses;
  };

  return {
    load: async () => data,

    async detail(signature) {
      const row = operations.findIndex((operation) => operation.signature === signature);
      const members = deprecated?.flatMap(({ coordinate, reason }) => {
        const verdict = usesOf(coordinate)?.get(row)?.verdict ?? 'unknown';
        return verdict === 'unknown' ? [] : [{ coordinate, reason, verdict }];
      });
      return { ...operations[row], deprecated: members };
    },

    async search(text) {
      const wanted = text.toLowerCase();
      const found = operations.filter(
        ({ signature, names, normalized, operationType }) =>
          signature.startsWith(wanted) ||
          `${names} ${normalized?.slice(operationType?.length) ?? ''}`.toLowerCase().includes(wanted),
      );
      return new Set(found.map(({ signature }) => signature));
    },

    async usage(coordinate) {
      const uses = usesOf(coordinate);
      if (!uses) return undefined;
      const users = [...uses].filter(([row, { verdict }]) => row >= 0 && verdict !== 'unknown');
      const clients = new ClientTotals();
      for (const [row] of users) clients.add(operations[row]);
      return {
        verdict: verdictOf([...uses.values()], data.shortfalls.length === 0),
        users: new Map(users.map(([row, use]) => [operations[row].signature, use])),
        clients: clients.list().clients,
        hasNamesake: [...uses.values()].some(({ verdict }) => verdict === 'unknown'),
      };
    },
  };
}
