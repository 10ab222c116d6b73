import { Problem } from '../core/request/problem.js';
import type { SharedTable } from './storage/fleet.js';
import type { Operation } from './summary/operation.js';
import type { TableView } from './summary/summary.js';
import type { Traffic } from './traffic.js';

export const SCOPES = ['replica', 'all'] as const;
export type Scope = (typeof SCOPES)[number];

const SIGNATURE_PREFIX = /^[0-9a-f]{8,64}$/;

/** Reads this replica's table of operations, or the one that all replicas share. */
export class TableReader {
  /** Callers that come during a read of the shared table share that read, which bounds its memory. */
  private sharedRead: Promise<TableView> | undefined;

  constructor(
    private readonly traffic: Traffic,
    private readonly shared: SharedTable | undefined,
  ) {}

  get hasSharedTable(): boolean {
    return this.shared !== undefined;
  }

  /** If Redis cannot be read, this replica's table stands in for the shared one, and is marked incomplete. */
  async view(scope: Scope): Promise<TableView> {
    if (scope === 'replica') return this.traffic.view();
    if (!this.shared) throw new Problem('InvalidRequest', '"scope=all" needs Redis. Start the service with REDIS_URL.');
    this.sharedRead ??= this.shared
      .read()
      .then((view) => this.withOutcomes(view))
      .catch(() => ({ ...this.traffic.view(), incomplete: ['RedisUnavailable'] }))
      .finally(() => (this.sharedRead = undefined));
    return this.sharedRead;
  }

  /** Finds an operation by its signature or the start of it. What this replica lacks is looked up in the shared table. */
  async find(prefix: string, scope: Scope): Promise<Operation> {
    if (!SIGNATURE_PREFIX.test(prefix)) throw notFound('Give a signature, or at least its first 8 digits.');
    const view = await this.view(scope);
    const found = matchOne(view, prefix);
    if (found) return found;
    if (scope === 'replica' && this.shared) return this.find(prefix, 'all');
    throw notFound(
      view.incomplete.includes('RedisUnavailable')
        ? "This replica has no operation with that signature, and the other replicas' table in Redis cannot be read."
        : 'The table has no operation with that signature. It keeps only the busiest operations.',
    );
  }

  /** Outcomes are not shared, so the shared entries show this replica's. */
  private withOutcomes(view: TableView): TableView {
    for (const operation of view.operations)
      operation.outcomes = this.traffic.table.entries.get(operation.signature)?.outcomes;
    return view;
  }
}

function matchOne({ operations }: TableView, prefix: string): Operation | undefined {
  const matches = operations.filter(({ signature }) => signature.startsWith(prefix));
  if (matches.length <= 1) return matches[0];
  throw new Problem('InvalidRequest', `${matches.length} signatures start with these digits. Give more of them.`);
}

function notFound(detail: string): Problem {
  return new Problem('NotFound', detail);
}
