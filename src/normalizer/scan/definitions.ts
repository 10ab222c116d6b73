import type { OperationType } from '../result.js';
import type { Node } from '../tree/tree.js';

/** Which of several definitions with one name counts. A valid document has only one. */
export type Duplicates = 'first' | 'last';

export interface ExpandedSize {
  selections: number;
  /** The length of the printed text. Each selection includes the space or `}` that follows it. */
  textBytes: number;
  depth: number;
}

/**
 * Describes the selections of one definition. The sizes are before expansion: a spread counts as one selection with no
 * text.
 */
export interface SelectionsInfo extends ExpandedSize {
  readonly spreads: Spread[];
  /**
   * Whether the definition has a bare fragment or an empty selection set. The scanner does not count the printed size
   * of those, so it must be expanded by `Copier`.
   */
  needsCopying: boolean;
}

export interface OperationDefinition {
  readonly type: OperationType;
  readonly name: Node | undefined;
  /** The parent of the top-level selections. Its head holds the operation's directives. */
  readonly root: Node;
  readonly body: SelectionsInfo;
}

export interface FragmentDefinition {
  /** The fragment's name, tagged with its index among the document's fragments. */
  readonly name: Node;
  /** The definition as an inline fragment. */
  readonly fragment: Node;
  readonly body: SelectionsInfo;
  /** The size with all spreads expanded. It is undefined until `Linker` has measured it. */
  expandedSize: ExpandedSize | undefined;
  /** Whether the depth-first walk from the operation is currently inside this fragment. This detects cycles. */
  isOnPath: boolean;
}

export interface Spread {
  /** The fragment's name, tagged with this spread's index in `SelectionsInfo.spreads`. */
  readonly node: Node;
  readonly directives: Node | undefined;
  /** The depth of the selection set that holds this spread, counted within its own definition. */
  readonly depth: number;
  /** Set when the spread is first reached; null if the fragment is not defined. */
  definition: FragmentDefinition | null | undefined;
  /** The definition's head combined with this spread's directives. It is built on first use. */
  joinedHead: Node | undefined;
}
