// The traffic that the HTTP benchmark replays: many different operations, with variables that change every time.

import { getOperationAST, parse } from 'graphql';
import { readCorpus } from '../test/support/corpus.js';
import { Random } from '../test/support/random.js';
import { PLACEHOLDER } from './documents.js';

interface Operation {
  document: string;
  operationName?: string | null | undefined;
}

/** Request bodies to send in turn. A load generator replaces each `PLACEHOLDER` with a number it has not used before. */
export type Workload = string[];

const GENERATED_OPERATIONS = 2000;
const WORDS =
  'account address amount author channel created currency image label line name order owner price product status title total url user'.split(
    ' ',
  );

/** Returns the operations of a corpus folder or, without a folder, generated ones of about the same sizes. */
export function readOperations(folder: string | undefined): Operation[] {
  const random = new Random(1);
  const operations = folder
    ? [...readCorpus(folder).values()].flat()
    : Array.from({ length: GENERATED_OPERATIONS }, (_, index) => generateOperation(`Page${index}`, random));
  return random.shuffled(operations);
}

/** Clients send the same documents again and again, with new variables. */
export function knownOperations(operations: Operation[]): Workload {
  return operations.map(requestBody);
}

/** Each request selects one field that no other has, so no cache and no table has seen its signature. */
export function newSignatures(operations: Operation[]): Workload {
  return operations.map(({ document, operationName }) => {
    const start = getOperationAST(parse(document), operationName)?.selectionSet.loc?.start;
    if (start === undefined) throw new Error(`A document has no operation ${operationName}.`);
    const changed = `${document.slice(0, start + 1)} f${PLACEHOLDER} ${document.slice(start + 1)}`;
    return requestBody({ document: changed, operationName });
  });
}

function requestBody({ document, operationName }: Operation): string {
  return JSON.stringify({ operationName, variables: { id: `item-${PLACEHOLDER}`, first: 20 }, query: document });
}

function generateOperation(operationName: string, random: Random): Operation {
  const fieldName = (): string => random.list(1, 2, () => random.pick(WORDS)).join('_');
  const selections = (depth: number, indent: string): string => {
    const lines = random.list(2, 7, () => {
      const args = random.oneIn(8) ? '(id: $id, first: 10)' : '';
      const children = depth > 0 && random.oneIn(3) ? ` ${selections(depth - 1, `${indent}  `)}` : '';
      return `${indent}  ${fieldName()}${args}${children}\n`;
    });
    return `{\n${lines.join('')}${indent}}`;
  };
  // As in real clients, most operations have few fragments and some have many.
  const fragments = random.list(0, random.pick([1, 2, 4, 8, 30]), (index) => `${operationName}_part${index}`);
  const spreads = fragments.map((name) => `  ...${name}\n`).join('');
  const definitions = [
    `query ${operationName}($id: ID!) {\n${spreads}  ${fieldName()} ${selections(3, '  ')}\n}`,
    ...fragments.map((name) => `fragment ${name} on Query ${selections(2, '')}`),
  ];
  return { document: definitions.join('\n\n'), operationName };
}
