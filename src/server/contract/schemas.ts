import { type Static, type TSchema, type TUnsafe, Type } from '@sinclair/typebox';
import { ALGORITHM_NAMES, type AlgorithmName } from '../../normalizer/algorithms/index.js';
import { OPERATION_TYPES, WARNING_CODES } from '../../normalizer/result.js';
import { PROBLEM_CODES } from '../../request/problem.js';

// The one source of the request and reply types, of validation, and of the OpenAPI document.

export const MAX_BATCH_ITEMS = 1000;

function oneOf<Value extends string>(values: readonly Value[], description?: string): TUnsafe<Value> {
  return Type.Unsafe<Value>({ type: 'string', enum: [...values], description });
}

function stringOrNull(description: string): TUnsafe<string | null> {
  return Type.Unsafe<string | null>({ type: ['string', 'null'], description });
}

const OPERATION_NAME = 'The operation to take from a document that has several. Empty is no name.';
const ALGORITHM = "The service's DEFAULT_ALGORITHM unless given.";

export const OperationRequest = Type.Object(
  {
    document: Type.Optional(stringOrNull('The GraphQL document. Required, unless it is sent as `query`.')),
    query: Type.Optional(stringOrNull('Another name for `document`.')),
    operationName: Type.Optional(stringOrNull(OPERATION_NAME)),
    algorithm: Type.Optional(
      Type.Unsafe<AlgorithmName | null>({
        type: ['string', 'null'],
        enum: [...ALGORITHM_NAMES, null],
        description: ALGORITHM,
      }),
    ),
  },
  { $id: 'OperationRequest', description: 'Other keys are ignored, so a GraphQL request can be forwarded untouched.' },
);
export type OperationRequest = Static<typeof OperationRequest>;

export const UrlParameters = Type.Object({
  operationName: Type.Optional(Type.String({ description: `${OPERATION_NAME} The body's value wins.` })),
  algorithm: Type.Optional(oneOf(ALGORITHM_NAMES, `${ALGORITHM} The body's value wins.`)),
});

export const SignatureResult = Type.Object(
  {
    signature: Type.String({ pattern: '^[0-9a-f]{64}$', description: 'The BLAKE3 hash of the normalized text.' }),
    algorithm: oneOf(ALGORITHM_NAMES),
    operationType: oneOf(OPERATION_TYPES),
    operationName: stringOrNull("The chosen operation's own name."),
    warnings: Type.Optional(
      Type.Array(Type.Object({ code: oneOf(WARNING_CODES), message: Type.String() }), { minItems: 1, maxItems: 20 }),
    ),
  },
  { $id: 'SignatureResult' },
);
export type SignatureResult = Static<typeof SignatureResult>;

export const NormalizeResult = Type.Object(
  { ...SignatureResult.properties, normalized: Type.String({ description: 'The text that was hashed.' }) },
  { $id: 'NormalizeResult' },
);

export const ProblemReply = Type.Object(
  {
    code: oneOf(PROBLEM_CODES, 'Stable, for programs.'),
    detail: Type.String({ description: 'The cause and what to do about it, for people.' }),
    status: Type.Integer(),
    title: Type.String(),
    locations: Type.Optional(Type.Array(Type.Object({ line: Type.Integer(), column: Type.Integer() }))),
    operations: Type.Optional(Type.Array(Type.String(), { maxItems: 100, description: 'The names the document has.' })),
  },
  { $id: 'Problem', description: 'An RFC 9457 problem.' },
);

export const EnvelopeHead = Type.Object({
  version: Type.Integer(),
  stage: Type.String(),
  id: Type.Optional(stringOrNull("The router's id for the client's request.")),
});
export type EnvelopeHead = Static<typeof EnvelopeHead>;

const Context = Type.Object({ entries: Type.Object({}, { additionalProperties: true }) });

export const CoprocessorRequest = Type.Object(
  {
    ...EnvelopeHead.properties,
    body: Type.Optional(Type.Unknown({ description: 'A string at RouterRequest, an object at SupergraphRequest.' })),
    path: Type.Optional(Type.String({ description: 'Read for its parameters when there is no body.' })),
    context: Type.Optional(Context),
  },
  { $id: 'CoprocessorRequest' },
);

export const CoprocessorReply = Type.Object(
  { ...EnvelopeHead.properties, control: oneOf(['continue']), context: Type.Optional(Context) },
  { $id: 'CoprocessorReply' },
);

export const Health = Type.Object({ status: oneOf(['ok']) }, { $id: 'Health' });
export type Health = Static<typeof Health>;

export const NAMED_SCHEMAS: TSchema[] = [
  OperationRequest,
  SignatureResult,
  NormalizeResult,
  ProblemReply,
  CoprocessorRequest,
  CoprocessorReply,
  Health,
];
