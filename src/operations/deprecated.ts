import type { Member, Schema } from '../normalizer/index.js';
import type { DeprecatedUse } from '../util/format.js';
import type { Operation } from './operation.js';

/** The deprecated fields and arguments that are still in use, the busiest first. An operation counts with all its requests. */
export function deprecatedInUse(operations: Operation[], schema: Schema, operationsEach: number): DeprecatedUse[] {
  const uses = new Map<Member, DeprecatedUse>();
  for (const { signature, names, count, members } of operations.toSorted((a, b) => b.count - a.count)) {
    for (const member of members) {
      if (!schema.isDeprecated(member)) continue;
      const use = uses.get(member) ?? {
        coordinate: schema.coordinate(member),
        count: 0,
        operationCount: 0,
        operations: [],
      };
      uses.set(member, use);
      use.count += count;
      if (use.operationCount++ < operationsEach) use.operations.push({ signature, names, count });
    }
  }
  return [...uses.values()].sort((a, b) => b.count - a.count);
}
