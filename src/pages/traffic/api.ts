import type { DeprecatedMember, DeprecatedUse } from '../../util/format.js';
import { routeUrl } from '../shared/dom.js';

export interface Entry {
  signature: string;
  algorithm: string;
  operationType: string;
  names: string[];
  count: number;
  firstSeen: string;
  lastSeen: string;
  summary: string;
  /** Requests in each step, oldest first. The last is still being counted. */
  recent: number[];
}

export interface Snapshot {
  since: string;
  now: number;
  stepSeconds: number;
  total: number;
  other: number;
  size: number;
  capacity: number;
  recent: number[];
  unsigned: Record<string, number>;
  operations: Entry[];
  /** Only with a schema. */
  deprecated?: DeprecatedUse[];
  deprecatedNotSeen?: DeprecatedMember[];
  unaccounted: number;
}

/** Rejects with an error whose message is for the user. */
async function get<Reply>(path: string, parameters: Record<string, string> = {}): Promise<Reply> {
  const unreachable = (): never => {
    throw new Error('The service does not answer. Trying again…');
  };
  const response = await fetch(`${routeUrl(path)}?${new URLSearchParams(parameters)}`).catch(unreachable);
  const body = await response.json().catch(unreachable);
  if (!response.ok) throw new Error(body.detail);
  return body;
}

export function getSnapshot(parameters: Record<string, string>): Promise<Snapshot> {
  return get('traffic/data', parameters);
}

export async function getText(signature: string): Promise<{ normalized: string; truncated?: boolean }> {
  return get(`operations/${signature}`);
}
