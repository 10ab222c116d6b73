/** How often one version of a client application sent something. */
export interface ClientRow {
  readonly name: string;
  readonly version: string | null;
  readonly count: number;
  readonly lastSeen: string | null;
}

/** Adds up the clients of several operations or reports. */
export class ClientTotals {
  private readonly byKey = new Map<string, ClientRow>();

  add(rows: ClientRow[]): void {
    for (const row of rows) {
      const key = JSON.stringify([row.name, row.version]);
      const { count = 0, lastSeen = null } = this.byKey.get(key) ?? {};
      const latest = (lastSeen ?? '') > (row.lastSeen ?? '') ? lastSeen : row.lastSeen;
      this.byKey.set(key, { ...row, count: count + row.count, lastSeen: latest });
    }
  }

  /** The busiest first. */
  rows(): ClientRow[] {
    return [...this.byKey.values()].sort((a, b) => b.count - a.count);
  }
}
