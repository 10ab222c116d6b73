import { createHash } from 'node:crypto';
import { usageReportingSignature } from '@apollo/utils.usagereporting';
import {
  type DocumentNode,
  Kind,
  OperationTypeNode,
  parse,
  type SelectionSetNode,
  separateOperations,
  visit,
} from 'graphql';
import { Char } from '../chars.js';
import { BareFragments } from '../expand/copy.js';
import { expand } from '../expand/index.js';
import type { Job } from '../job.js';

/** Apollo prints with indentation, whose cost is the size times the square of the depth. */
const MAX_PRINTED_DEPTH = 12;
/** Stands for a layer. No name holds this character, and Apollo empties all strings. */
const MARKER = '#';
const LAYER_REFERENCE = new RegExp(`\\{${MARKER}(\\d+)\\}`);

/** Apollo's usage-reporting signature, from Apollo's own package, called only once the limits are checked. */
export function apollo(job: Job): number {
  const { parsed, depth } = parseWithinLimits(job);
  const name = job.operationName ?? '';
  const document = withOneOperation(parsed, name);
  const { text } = job.tree;
  const start = text.length;
  text.appendString(depth > MAX_PRINTED_DEPTH ? signInLayers(document, name) : usageReportingSignature(document, name));
  return start;
}

export function parseWithinLimits(job: Job): { parsed: DocumentNode; depth: number } {
  const { source, depth } = readTokens(job);
  expand(job, BareFragments.Dissolve);
  return { parsed: parse(source, { noLocation: true }), depth };
}

/** The operation's ID in Apollo's reports. */
export function apolloId(operationName: string | null, text: Uint8Array): string {
  return createHash('sha1')
    .update(`# ${operationName ?? '-'}\n`)
    .update(text)
    .digest('hex');
}

/** The document without comments or the content of literals: Apollo drops both, and they are unbounded work. */
function readTokens(job: Job): { source: string; depth: number } {
  const { lexer } = job;
  const tokens: string[] = [];
  let depth = 0;
  let deepest = 0;
  for (lexer.moveTo(0); !lexer.isAtEnd(); lexer.moveTo(lexer.tokenEnd())) {
    job.chargeToken();
    tokens.push(lexer.blankToken());
    if (lexer.peek(Char.OpenBrace)) deepest = Math.max(deepest, ++depth);
    else if (lexer.peek(Char.CloseBrace)) depth--;
  }
  return { source: tokens.join(' '), depth: deepest };
}

/** Apollo collects the fragments of every operation, which is quadratic, and then keeps the last of the name. */
function withOneOperation(document: DocumentNode, name: string): DocumentNode {
  const operation = document.definitions.findLast(
    (definition) => definition.kind === Kind.OPERATION_DEFINITION && (definition.name?.value ?? '') === name,
  );
  const definitions = document.definitions.filter(
    (definition) => definition === operation || definition.kind === Kind.FRAGMENT_DEFINITION,
  );
  return { ...document, definitions };
}

/** Gives Apollo a deep document a few levels at a time. A selection set prints the same wherever it stands. */
function signInLayers(document: DocumentNode, name: string): string {
  const layers: SelectionSetNode[] = [];
  let depth = 0;
  const top = visit(separateOperations(document)[name], {
    SelectionSet: {
      enter(): void {
        depth++;
      },
      leave(selectionSet: SelectionSetNode): SelectionSetNode | undefined {
        if (depth-- % MAX_PRINTED_DEPTH !== 0) return undefined;
        const value = `${MARKER}${layers.push(selectionSet) - 1}`;
        return { kind: Kind.SELECTION_SET, selections: [{ kind: Kind.FIELD, name: { kind: Kind.NAME, value } }] };
      },
    },
  });
  const parts: string[] = [];
  const append = (layer: DocumentNode): void => {
    // Given a name that no operation has, Apollo drops nothing.
    const pieces = usageReportingSignature(layer, MARKER).split(LAYER_REFERENCE);
    for (const [position, piece] of pieces.entries()) {
      if (position % 2 === 0) parts.push(piece);
      else append(asDocument(layers[Number(piece)]));
    }
  };
  append(top);
  return parts.join('');
}

function asDocument(selectionSet: SelectionSetNode): DocumentNode {
  return {
    kind: Kind.DOCUMENT,
    definitions: [{ kind: Kind.OPERATION_DEFINITION, operation: OperationTypeNode.QUERY, selectionSet }],
  };
}
