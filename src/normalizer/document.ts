import type { OperationType } from './result.js';
import type { Node } from './tree.js';

export interface Operation {
  readonly type: OperationType;
  readonly name: Node | undefined;
  /** Its head is the operation's directives. */
  readonly root: Node;
}

export interface FragmentDefinition {
  /** Tagged with the definition's index in the document. */
  readonly name: Node;
  /** The definition as an inline fragment. */
  readonly fragment: Node;
  isBeingExpanded: boolean;
  isInCycle: boolean;
}

/** A node of the kind `Spread` is tagged with the index of one of these. */
export interface Spread {
  readonly directives: Node | undefined;
  /** Set when the spread is first expanded; null if the fragment is not defined. */
  definition: FragmentDefinition | null | undefined;
  /** The definition's head with the spread's directives, once it has been needed. */
  joinedHead: Node | undefined;
}

export interface Document {
  readonly operations: Operation[];
  readonly fragments: FragmentDefinition[];
  readonly spreads: Spread[];
}
