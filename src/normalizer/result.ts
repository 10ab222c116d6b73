export const OPERATION_TYPES = ['query', 'mutation', 'subscription'] as const;
export type OperationType = (typeof OPERATION_TYPES)[number];

export const WARNING_CODES = [
  'UnknownFragment',
  'FragmentCycle',
  'DuplicateFragment',
  'UnspecifiedOrder',
  'NonstandardSyntax',
] as const;
export type WarningCode = (typeof WARNING_CODES)[number];

export interface Warning {
  code: WarningCode;
  message: string;
}

export interface Analysis {
  /** The BLAKE3 hash of `normalized`, as 64 lower-case hex digits. */
  signature: string;
  normalized: string;
  operationType: OperationType;
  /** The chosen operation's own name. */
  operationName: string | null;
  warnings: Warning[];
  /** Under Apollo's algorithms: the operation's ID in Apollo's reports. */
  apolloId?: string;
  /** With the option `coordinates`: the schema's fields and arguments that the operation uses. */
  coordinates?: string[];
  /** Those of them that are deprecated. */
  deprecated?: string[];
}

/** The fields and arguments that an operation uses. The numbers have a meaning only under the schema with that id. */
export interface Usage {
  readonly schemaId: string;
  /** Sorted, and each only once. */
  readonly members: readonly number[];
}
