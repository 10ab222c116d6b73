import type { AlgorithmName, Member, OperationType } from '../normalizer/index.js';
import { MAX_TEXT_LENGTH, type Result } from '../signing/result.js';
import { detached } from '../util/heap.js';

const MAX_NAMES = 5;
const MAX_NAME_LENGTH = 128;
/** An entry's objects, signature, names and summary. */
const OVERHEAD_BYTES = 1000;
const MAX_SUMMARY_LENGTH = 120;
/** A brace, a fragment's head, or a field's head with its name. */
const TEXT_PART = /[{}]|\.\.\.[^{]*\{|(\w+)[^{} ]*/g;

export type Observation = Pick<
  Result,
  'signature' | 'algorithm' | 'operationType' | 'operationName' | 'redactedText' | 'usage'
>;

/** One signature in a table. It holds no document or literal. */
export class Operation {
  readonly signature: string;
  readonly algorithm: AlgorithmName;
  readonly operationType: OperationType;
  readonly names: string[] = [];
  readonly text: string;
  readonly isTruncated: boolean;
  count = 0;
  /** The fields and arguments of all its spellings, in order, and how many of its requests they are known for. */
  members: readonly Member[] = [];
  countWithUsage = 0;
  /** The table's own: added to the count, it decides who goes first. */
  inheritedPriority = 0;
  /** It never shrinks, since the table is told only of growth. */
  private memberBytes = 0;
  private knownSummary: string | undefined = undefined;

  constructor({ signature, algorithm, operationType, redactedText }: Observation) {
    this.signature = signature;
    this.algorithm = algorithm;
    this.operationType = operationType;
    this.isTruncated = redactedText.length > MAX_TEXT_LENGTH;
    this.text = detached(redactedText.slice(0, MAX_TEXT_LENGTH));
  }

  get bytes(): number {
    return this.text.length + this.memberBytes + OVERHEAD_BYTES;
  }

  get summary(): string {
    this.knownSummary ??= detached(summarize(this.text));
    return this.knownSummary;
  }

  record({ operationName: name, usage }: Observation): void {
    this.count++;
    if (usage) this.addUsage(usage.members);
    if (name === null || this.names.length === MAX_NAMES || name.length > MAX_NAME_LENGTH) return;
    if (!this.names.includes(name)) this.names.push(name);
  }

  private addUsage(members: readonly Member[]): void {
    this.countWithUsage++;
    if (holdsAll(this.members, members)) return;
    this.members = [...new Set([...this.members, ...members])].sort((a, b) => a - b);
    this.memberBytes = Math.max(this.memberBytes, 8 * this.members.length);
  }
}

/** Both are in order. */
function holdsAll(known: readonly Member[], members: readonly Member[]): boolean {
  let index = 0;
  for (const member of members) {
    while (index < known.length && known[index] < member) index++;
    if (known[index] !== member) return false;
  }
  return true;
}

/** The top-level fields of a value-free text, by which people recognise an operation that has no name. */
export function summarize(text: string): string {
  const names = new Set<string>();
  // Braces open inside a field. A fragment's do not count, as its fields are top-level too.
  let depth = 0;
  for (const [part, name] of text.slice(text.indexOf('{') + 1).matchAll(TEXT_PART)) {
    if (part === '{' || (depth > 0 && part.endsWith('{'))) depth++;
    else if (part === '}') depth = Math.max(0, depth - 1);
    else if (name && depth === 0) names.add(name);
    if (names.size > MAX_SUMMARY_LENGTH / 3) break;
  }
  const summary = [...names].join(', ');
  return summary.length > MAX_SUMMARY_LENGTH ? `${summary.slice(0, MAX_SUMMARY_LENGTH)}...` : summary;
}
