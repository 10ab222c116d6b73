// The words for a list of deprecated members, in a terminal and on a page.

import { wholeNumber } from '../../util/format.js';
import type { DeprecatedMember, DeprecatedUse } from './field-usage.js';

/** The headline of a list of deprecated members. It claims that none is used only if the evidence is complete. */
export function deprecatedHeadline(inUse: DeprecatedUse[], notSeen: DeprecatedMember[]): string {
  const count = (verdict: string): number => [...inUse, ...notSeen].filter((one) => one.verdict === verdict).length;
  if (inUse.length + notSeen.length === 0) return 'The schema has no deprecated members';
  const labels = { used: 'in use', 'possibly-used': 'possibly in use', unknown: 'unknown', unused: 'unused' };
  const parts = Object.entries(labels).flatMap(([verdict, label]) =>
    count(verdict) > 0 ? [`${wholeNumber(count(verdict))} ${label}`] : [],
  );
  return `Deprecated members: ${parts.join(', ')}`;
}

/** The operations that use a deprecated field, in one line. */
export function usersOf({ operations, operationCount }: DeprecatedUse, most: number): string {
  const listed = operations
    .slice(0, most)
    .map(({ names, signature, count }) => `${names[0] ?? 'unnamed'} ${signature.slice(0, 8)} (${wholeNumber(count)})`);
  return [
    ...listed,
    ...(operationCount > listed.length ? [`and ${wholeNumber(operationCount - listed.length)} more`] : []),
  ].join(', ');
}
