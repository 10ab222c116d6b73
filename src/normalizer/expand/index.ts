import type { Job } from '../normalization.js';
import type { Node } from '../tree/tree.js';
import { type BareFragments, Copier } from './copy.js';
import { Linker } from './link.js';
import { SpreadResolver } from './spread-resolver.js';

/**
 * Returns the chosen operation with each spread replaced by an inline fragment, within the job's budget. The result is
 * a DAG: a list or node may have several parents.
 */
export function expand(job: Job, bareFragments: BareFragments): Node {
  const { type, root, body } = job.operation;
  const resolver = new SpreadResolver(job, job.warnings);
  job.chargeText(type.length + job.tree.headLength(root));
  if (new Linker(job, resolver).tryToLink(body)) return root;
  return new Copier(job, job.tree, resolver, bareFragments).copyBraced(root, job.tree.children(root), body, 1);
}
