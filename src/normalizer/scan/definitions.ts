import type { OperationType } from '../result.js';
import type { Node } from '../tree/tree.js';

export interface ExpandedSize {
  selections: number;
  /** As printed: each selection counts the space or `}` that follows it. */
  textBytes: number;
  depth: number;
}

/** The selections of one definition. The size is their own: a spread counts as one selection with no text. */
export interface SelectionsInfo extends ExpandedSize {
  readonly spreads: Spread[];
  /** It has a bare fragment or an empty set, whose printed size the scanner does not count. */
  needsCopying: boolean;
}

export interface OperationDefinition {
  readonly type: OperationType;
  readonly name: Node | undefined;
  /** Its head is the operation's directives. */
  readonly root: Node;
  readonly body: SelectionsInfo;
}

export interface FragmentDefinition {
  /** Tagged with the definition's index in the document. */
  readonly name: Node;
  /** The definition as an inline fragment. */
  readonly fragment: Node;
  readonly body: SelectionsInfo;
  /** With all spreads expanded, once that has been measured. */
  expandedSize: ExpandedSize | undefined;
  /** Whether a walk from the operation is inside this fragment right now. */
  isOnPath: boolean;
}

export interface Spread {
  /** Tagged with this spread's index in its body. */
  readonly node: Node;
  readonly directives: Node | undefined;
  /** That of the selection set it stands in, within its definition. */
  readonly depth: number;
  /** Set when the spread is first reached; null if the fragment is not defined. */
  definition: FragmentDefinition | null | undefined;
  /** The definition's head with the spread's directives, once it has been needed. */
  joinedHead: Node | undefined;
}
