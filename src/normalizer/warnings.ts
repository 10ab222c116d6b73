import { shorten } from './errors.js';
import type { Warning, WarningCode } from './result.js';
import { haveEqualHeads } from './tree/order.js';
import type { Node, Tree } from './tree/tree.js';

const MAX_WARNINGS = 20;

const MESSAGES: Record<WarningCode, (name: string) => string> = {
  UnknownFragment: (name) => `Fragment "${name}" is spread but not defined.`,
  FragmentCycle: (name) => `Fragment "${name}" is spread within itself.`,
  DuplicateFragment: (name) => `Fragment "${name}" is defined more than once.`,
  UnspecifiedOrder: () =>
    'A list of more than 20 selections has two that differ only in their children. ' +
    'The Rust crate may order them differently, and so give another signature.',
  NonstandardSyntax: () => 'The document was read leniently: it has syntax that only some servers take.',
};

export class Warnings {
  private readonly found: { code: WarningCode; subject: Node }[] = [];

  constructor(private readonly tree: Tree) {}

  /**
   * Adds a warning unless it is a duplicate. When the list is full, the first warning of a new code replaces one whose
   * code is repeated. So if a code is absent, it did not occur.
   */
  add(code: WarningCode, subject: Node): void {
    const { found, tree } = this;
    const isFull = found.length === MAX_WARNINGS;
    for (const other of found) {
      if (
        other.code === code &&
        (isFull || other.subject === subject || haveEqualHeads(tree, other.subject, subject))
      ) {
        return;
      }
    }
    if (isFull) {
      const codes = found.map((warning) => warning.code);
      const lastRepeat = codes.findLastIndex((other, index) => codes.indexOf(other) < index);
      found.splice(lastRepeat, 1);
    }
    found.push({ code, subject });
  }

  list(): Warning[] {
    if (this.found.length === 0) return [];
    const warnings = this.found.map(({ code, subject }) => ({
      code,
      message: MESSAGES[code](shorten(this.tree.headText(subject))),
    }));
    // Two long names can be the same once shortened.
    return [...new Map(warnings.map((warning) => [warning.message, warning])).values()];
  }
}
