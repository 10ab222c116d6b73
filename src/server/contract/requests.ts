import { type TUnsafe, Type } from '@sinclair/typebox';
import { ALGORITHM_NAMES, type AlgorithmName } from '../../normalizer/index.js';

// The requests' part of the OpenAPI document.

export function oneOf<Value extends string>(values: readonly Value[], description?: string): TUnsafe<Value> {
  return Type.Unsafe<Value>({ type: 'string', enum: [...values], description });
}

export function stringOrNull(description: string): TUnsafe<string | null> {
  return Type.Unsafe<string | null>({ type: ['string', 'null'], description });
}

const OPERATION_NAME = 'The operation to take from a document that has several. Empty is no name.';
const LENIENT = 'Also read syntax that only some servers take, with the warning `NonstandardSyntax`.';
const COORDINATES = 'Also give `coordinates` and `deprecated`. Needs SCHEMA_PATH.';
const ALGORITHM = "The service's DEFAULT_ALGORITHM unless given.";

export const OperationRequest = Type.Object(
  {
    document: Type.Optional(stringOrNull('The GraphQL document. Required, unless there is `query` or an id.')),
    query: Type.Optional(stringOrNull('Another name for `document`.')),
    documentId: Type.Optional(stringOrNull('The id of a persisted document, in place of its text.')),
    operationName: Type.Optional(stringOrNull(OPERATION_NAME)),
    algorithm: Type.Optional(
      Type.Unsafe<AlgorithmName | null>({
        type: ['string', 'null'],
        enum: [...ALGORITHM_NAMES, null],
        description: ALGORITHM,
      }),
    ),
    lenient: Type.Optional(Type.Unsafe<boolean | null>({ type: ['boolean', 'null'], description: LENIENT })),
    coordinates: Type.Optional(Type.Unsafe<boolean | null>({ type: ['boolean', 'null'], description: COORDINATES })),
  },
  { $id: 'OperationRequest', description: 'Other keys are ignored, so a GraphQL request can be forwarded untouched.' },
);

export const UrlParameters = Type.Object({
  operationName: Type.Optional(Type.String({ description: `${OPERATION_NAME} The body's value wins.` })),
  algorithm: Type.Optional(oneOf(ALGORITHM_NAMES, `${ALGORITHM} The body's value wins.`)),
  lenient: Type.Optional(Type.Boolean({ description: `${LENIENT} The body's value wins.` })),
  coordinates: Type.Optional(Type.Boolean({ description: `${COORDINATES} The body's value wins.` })),
});

export const EnvelopeHead = Type.Object({
  version: Type.Integer(),
  stage: Type.String(),
  id: Type.Optional(stringOrNull("The router's id for the client's request.")),
});
