import assert from 'node:assert/strict';
import { usageReportingSignature } from '@apollo/utils.usagereporting';
import {
  type DocumentNode,
  GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  type OperationDefinitionNode,
  parse,
} from 'graphql';
import { type AlgorithmName, type Analysis, analyze, normalize, SignatureError } from '../../src/index.js';
import { PLAIN_ALGORITHMS, reference, referenceCoordinates } from './reference.js';
import { RANDOM_SCHEMA, RANDOM_SDL } from './schema.js';

/** The part of graphql's message that quotes the document. */
const QUOTATION =
  /(?<=found|Unexpected|(?:found|Unexpected) (?:Name|variable)) "[^"]+"|: (?:U\+\w+|"."|'"')(?=\.$)| \('\)/;

function resultOrError<Result, Failure>(
  action: () => Result,
  type: new (...args: never[]) => Failure,
): Result | Failure {
  try {
    return action();
  } catch (error) {
    if (error instanceof type) return error;
    throw error;
  }
}

function assertSameSyntaxError(ours: SignatureError, theirs: GraphQLError, source: string): void {
  // We check only the start of a schema, so we may miss a syntax error later in it.
  if (ours.code === 'NotExecutable') {
    assert.match(source, /\b(schema|scalar|type|interface|union|enum|input|directive|extend)\b/);
    return;
  }
  assert.equal(ours.code, 'SyntaxError');
  assert.deepEqual(ours.locations, theirs.locations);
  // In this one case, graphql's message depends on the string's content, which we never pass to it.
  if (/^Syntax Error: Unexpected (Block)?String "on"\.$/.test(theirs.message)) return;
  const literal = theirs.message.search(/(?<=String|Int|Float|sequence|after 0):? "/);
  const expected = literal < 0 ? theirs.message : `${theirs.message.slice(0, literal)}.`;
  const [message] = ours.message.split(/ That is | Some servers /);
  if (!source.includes('"')) assert.equal(message, expected);
  else
    assert.equal(
      message.replace(' punctuation', ''),
      message === expected ? expected : expected.replace(QUOTATION, ''),
    );
  if (source.includes('"'))
    assert.doesNotMatch(message, /(?:found|Unexpected) (?:Name|variable) "|U\+|(?:character|got): ["']/);
}

/** Checks that lenient reading changes the outcome only where the strict error said that it would. */
function assertLenientAgreement(source: string): void {
  const [strict, lenient] = [false, true].map((lenient) =>
    resultOrError(() => analyze(source, { lenient }), SignatureError),
  );
  if (!(strict instanceof SignatureError && strict.message.includes('"lenient"'))) assert.deepEqual(lenient, strict);
  else if (lenient instanceof SignatureError) assert.match(lenient.code, /^(NoOperations|AmbiguousOperation)$/);
  else assert.equal(lenient.warnings[0].code, 'NonstandardSyntax');
}

function assertSameResult(source: string, document: DocumentNode, algorithm: AlgorithmName): void {
  const ours = resultOrError(
    () => analyze(source, { algorithm, schema: RANDOM_SDL, coordinates: true }),
    SignatureError,
  );
  const operations = document.definitions.filter((definition) => definition.kind === Kind.OPERATION_DEFINITION);
  const code = ours instanceof SignatureError ? ours.code : undefined;
  if (!document.definitions.every(isExecutableDefinitionNode)) assert.equal(code, 'NotExecutable');
  else if (operations.length !== 1) assert.equal(code, operations.length === 0 ? 'NoOperations' : 'AmbiguousOperation');
  else if (ours instanceof SignatureError) throw ours;
  else assertSameAnalysis(ours, document, operations[0], algorithm);
}

function assertSameAnalysis(
  ours: Analysis,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  algorithm: AlgorithmName,
): void {
  const { normalized, coordinates } = ours;
  // The reference follows the first of several fragments with one name, and `apollo` the last.
  const followed = algorithm === 'apollo' ? { ...document, definitions: document.definitions.toReversed() } : document;
  assert.deepEqual(coordinates, referenceCoordinates(followed, operation, RANDOM_SCHEMA));
  if (algorithm === 'apollo') {
    assert.equal(normalized, usageReportingSignature(document, operation.name?.value ?? ''));
  } else if (algorithm === 'apollo-enhanced') {
    // The normalized text is GraphQL for the same selections, and normalizing it again changes nothing.
    assert.equal(normalize(normalized, { algorithm }), normalized);
    assert.equal(normalize(normalized), reference(document, operation, 'structural').normalized);
  } else {
    const warnings = [...new Set(ours.warnings.map((warning) => warning.code))].sort();
    assert.deepEqual(
      { normalized, warnings },
      reference(document, operation, algorithm === 'typed' ? RANDOM_SCHEMA : algorithm),
    );
  }
}

/**
 * Throws unless our results for the text match those of graphql and the reference implementation. Returns whether the
 * text parses.
 */
export function assertAgreement(source: string, algorithms: readonly AlgorithmName[] = PLAIN_ALGORITHMS): boolean {
  const theirs = resultOrError(() => parse(source, { noLocation: true }), GraphQLError);
  try {
    assertLenientAgreement(source);
    if (!(theirs instanceof GraphQLError)) {
      for (const algorithm of algorithms) assertSameResult(source, theirs, algorithm);
      return true;
    }
    const ours = resultOrError(() => analyze(source), SignatureError);
    assert(ours instanceof SignatureError, 'accepted what graphql refuses');
    const isBlank =
      theirs.message.endsWith('Unexpected <EOF>.') && /^(?:[ \t\n\r,\uFEFF]|#[^\n\r]*(?![^\n\r]))*$/.test(source);
    if (isBlank) assert.equal(ours.code, 'NoOperations');
    else assertSameSyntaxError(ours, theirs, source);
    return false;
  } catch (error) {
    throw new Error(`Disagreement on ${JSON.stringify(source)}`, { cause: error });
  }
}
