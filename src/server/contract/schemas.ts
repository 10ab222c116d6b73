import { type Static, type TSchema, type TString, Type } from '@sinclair/typebox';
import { ALGORITHM_NAMES, OPERATION_TYPES, WARNING_CODES } from '../../normalizer/index.js';
import { PROBLEM_CODES } from '../../request/problem.js';
import { EnvelopeHead, OperationRequest, oneOf, stringOrNull } from './requests.js';

// The named schemas of the OpenAPI document. A test holds the replies to them.

export const SignatureResult = Type.Object(
  {
    signature: Type.String({ pattern: '^[0-9a-f]{64}$', description: 'The BLAKE3 hash of the normalized text.' }),
    algorithm: oneOf(ALGORITHM_NAMES),
    operationType: oneOf(OPERATION_TYPES),
    operationName: stringOrNull("The chosen operation's own name."),
    apolloId: Type.Optional(
      Type.String({ description: "Under Apollo's algorithms: the operation's ID in Apollo's reports." }),
    ),
    coordinates: Type.Optional(
      Type.Array(Type.String(), { description: 'If asked for: the fields and arguments that it uses.' }),
    ),
    deprecated: Type.Optional(Type.Array(Type.String(), { description: 'Those of them that are deprecated.' })),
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

const Context = Type.Object({ entries: Type.Object({}, { additionalProperties: true }) });

export const CoprocessorRequest = Type.Object(
  {
    ...EnvelopeHead.properties,
    control: Type.Optional(Type.String({ description: 'The router sends `continue`. It is not read.' })),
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

const time = (description: string): TString => Type.String({ format: 'date-time', description });

export const OperationEntry = Type.Object(
  {
    signature: SignatureResult.properties.signature,
    algorithm: oneOf(ALGORITHM_NAMES),
    operationType: oneOf(OPERATION_TYPES),
    names: Type.Array(Type.String(), { maxItems: 5, description: 'The first that clients gave it.' }),
    count: Type.Integer({ description: 'Never too high.' }),
    firstSeen: time('When it entered the table.'),
    lastSeen: time('Its latest request.'),
    summary: Type.String({ description: 'Its top-level fields.' }),
  },
  { $id: 'OperationEntry' },
);
export type OperationEntry = Static<typeof OperationEntry>;

export const OperationDetail = Type.Object(
  {
    ...OperationEntry.properties,
    normalized: Type.String({ description: 'For an algorithm that keeps values, the `structural` text.' }),
    truncated: Type.Optional(Type.Boolean({ description: 'Whether the text was cut at 32 KiB.' })),
  },
  { $id: 'OperationDetail' },
);
export type OperationDetail = Static<typeof OperationDetail>;

export const OperationList = Type.Object(
  {
    since: time('When this process started.'),
    total: Type.Integer({ description: 'Signed requests, with each item of a batch.' }),
    other: Type.Integer({ description: 'Those that no listed entry counts.' }),
    unaccounted: Type.Optional(
      Type.Integer({ description: 'With `coordinate`: the requests, signed or not, whose fields are unknown.' }),
    ),
    operations: Type.Array(Type.Unsafe<OperationEntry>({ $ref: 'OperationEntry#' })),
  },
  { $id: 'OperationList' },
);
export type OperationList = Static<typeof OperationList>;

export const Health = Type.Object({ status: oneOf(['ok']) }, { $id: 'Health' });
export type Health = Static<typeof Health>;

export const NAMED_SCHEMAS: TSchema[] = [
  OperationRequest,
  SignatureResult,
  NormalizeResult,
  ProblemReply,
  CoprocessorRequest,
  CoprocessorReply,
  OperationEntry,
  OperationDetail,
  OperationList,
  Health,
];
