import type { AlgorithmName, Member, OperationType } from '../normalizer/index.js';
import { MAX_SHAPE_LENGTH, type Result } from '../signing/result.js';
import { summarize } from './summary.js';

const MAX_NAMES = 5;
const MAX_NAME_LENGTH = 128;
/** An entry's objects, signature, names and summary. */
const OVERHEAD_BYTES = 1000;

/** A substring would keep its whole parent alive. */
function detached(ascii: string): string {
  return Buffer.from(ascii, 'latin1').toString('latin1');
}

export type Sighting = Pick<Result, 'signature' | 'algorithm' | 'operationType' | 'operationName' | 'shape' | 'usage'>;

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
  credit = 0;
  /** It never shrinks, since the table is told only of growth. */
  private memberBytes = 0;
  private knownSummary: string | undefined = undefined;

  constructor({ signature, algorithm, operationType, shape }: Sighting) {
    this.signature = signature;
    this.algorithm = algorithm;
    this.operationType = operationType;
    this.isTruncated = shape.length > MAX_SHAPE_LENGTH;
    this.text = detached(shape.slice(0, MAX_SHAPE_LENGTH));
  }

  get bytes(): number {
    return this.text.length + this.memberBytes + OVERHEAD_BYTES;
  }

  get summary(): string {
    this.knownSummary ??= detached(summarize(this.text));
    return this.knownSummary;
  }

  note({ operationName: name, usage }: Sighting): void {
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
