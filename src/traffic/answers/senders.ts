// Who sent an operation and when, as replies show it. From that follows whether it counts for a question.

import { array, boolean, integer, nullable, object, type Static, string } from '../../util/json-schema.js';
import { findClient, requestsOf } from '../summary/clients.js';
import type { Operation } from '../summary/operation.js';
import { mergeTallies } from '../summary/tally.js';
import { isoTime, isSince, time } from './evidence.js';
import { FIGURE_PROPERTIES, tallyOf, withFigures } from './figures.js';

/** A list of the clients of many operations has this many versions, and as many names beside them. */
const MAX_LISTED = 100;

const CLIENT = object(
  {
    name: string(),
    version: nullable(string()),
    'otherVersions?': boolean({
      description: 'Marks the row for the versions of this name that have no row of their own.',
    }),
    count: integer(),
    lastSeen: time('Its latest request.'),
    ...FIGURE_PROPERTIES,
  },
  { $id: 'Client' },
);
export type ClientRow = Static<typeof CLIENT>;

export const CLIENT_PROPERTIES = {
  clients: array(CLIENT, {
    description:
      'The busiest first. Requests that named no client are not listed. Names and versions are cut at 64 characters.',
  }),
  'otherClients?': object(
    { count: integer(), lastSeen: time('Their latest request.') },
    { description: 'The requests of the clients that are too rare to be listed.' },
  ),
};

export const SENDER_PROPERTIES = {
  lastSeen: time('Its latest request.'),
  ...CLIENT_PROPERTIES,
  'lastSeenWithoutClient?': time('Its latest request that named no client. It is left out if all did.'),
};
const SENDERS = object(SENDER_PROPERTIES);
export type Senders = Static<typeof SENDERS>;

/** The clients' figures come from `recent`, which has the operation's latest outcomes. */
export function sendersOf({ clients, count, lastSeen }: Operation, recent: Operation | undefined): Senders {
  const senders: Senders = { lastSeen: isoTime(lastSeen), clients: [] };
  for (const row of clients) {
    const { name, version, isRest } = row;
    // A log may have only the name of a client whose version was seen at signing. That is not another client.
    const isBareName = version === null && !isRest && row.reported > row.signed;
    const unreported = isBareName
      ? clients.reduce((sum, other) => sum + (other.name === name ? Math.max(0, other.signed - other.reported) : 0), 0)
      : 0;
    // An outcome can be sent twice, so no count may exceed the operation's own.
    const seen = {
      count: Math.min(count, Math.max(row.signed, requestsOf(row) - unreported)),
      lastSeen: isoTime(row.lastSeen),
    };
    if (name === null && isRest) senders.otherClients = seen;
    else if (name === null) senders.lastSeenWithoutClient = seen.lastSeen;
    else if (seen.count > 0) {
      const tally = recent?.clients[findClient(recent.clients, name, version, isRest)]?.tally;
      const otherVersions = isRest || undefined;
      senders.clients.push(
        withFigures({ name, version, otherVersions, count: seen.count, lastSeen: seen.lastSeen }, tally),
      );
    }
  }
  senders.clients.sort((a, b) => b.count - a.count);
  return senders;
}

/** Leaves out the ignored clients and what came before `start`. Gives undefined if nobody else has sent the operation. */
export function relevantSenders(senders: Senders, start: number, ignored: readonly string[] = []): Senders | undefined {
  const isRecent = (lastSeen: string | null | undefined): boolean =>
    lastSeen !== undefined && isSince(lastSeen === null ? 0 : Date.parse(lastSeen), start);
  if (!isRecent(senders.lastSeen)) return undefined;
  const clients = senders.clients.filter(({ name, lastSeen }) => !ignored.includes(name) && isRecent(lastSeen));
  const otherClients = isRecent(senders.otherClients?.lastSeen) ? senders.otherClients : undefined;
  // A recent use may be in no client's row, as when only its outcome came. Then it is nobody's to ignore.
  const isOnlyIgnored =
    senders.clients.some(({ name, lastSeen }) => ignored.includes(name) && isRecent(lastSeen)) &&
    clients.length === 0 &&
    !otherClients &&
    !isRecent(senders.lastSeenWithoutClient);
  return isOnlyIgnored ? undefined : { ...senders, clients, otherClients };
}

type ClientList = Pick<Senders, 'clients' | 'otherClients'>;

/** Adds up the clients of several operations or reports. */
export class ClientTotals {
  private readonly byKey = new Map<string, ClientRow>();
  private others: Senders['otherClients'];

  add({ clients, otherClients }: ClientList): this {
    for (const row of clients) addRow(this.byKey, row);
    if (otherClients) this.others = addSeen(otherClients, this.others);
    return this;
  }

  /** The busiest first. A rare version still counts for its name, and a rare name under `otherClients`. */
  list(): ClientList {
    const busiestFirst = (rows: Iterable<ClientRow>): ClientRow[] => [...rows].sort((a, b) => b.count - a.count);
    const all = busiestFirst(this.byKey.values());
    const listed = new Map<string, ClientRow>();
    let otherClients = this.others;
    for (const [index, row] of all.entries()) {
      const kept = index < MAX_LISTED || row.version === null ? row : { ...row, version: null, otherVersions: true };
      if (listed.size < 2 * MAX_LISTED || listed.has(keyOfRow(kept))) addRow(listed, kept);
      else otherClients = addSeen(row, otherClients);
    }
    return { clients: busiestFirst(listed.values()), otherClients };
  }
}

export function clientLabel({ name, version, otherVersions }: ClientRow): string {
  if (otherVersions) return `${name} (other versions)`;
  return version === null ? name : `${name} ${version}`;
}

function keyOfRow({ name, version, otherVersions }: ClientRow): string {
  return `${name}\n${otherVersions ? '\n' : (version ?? '')}`;
}

function addRow(rows: Map<string, ClientRow>, row: ClientRow): void {
  const known = rows.get(keyOfRow(row));
  const merged = known && withFigures({ ...row, ...addSeen(row, known) }, mergeTallies(tallyOf(known), tallyOf(row)));
  rows.set(keyOfRow(row), merged ?? row);
}

type Seen = Pick<ClientRow, 'count' | 'lastSeen'>;

function addSeen({ count, lastSeen }: Seen, other: Seen = { count: 0, lastSeen: null }): Seen {
  return {
    count: count + other.count,
    lastSeen: (other.lastSeen ?? '') > (lastSeen ?? '') ? other.lastSeen : lastSeen,
  };
}
