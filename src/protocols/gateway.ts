// What both gateway forms share.

import type { Forwarded } from '../request/forwarded.js';
import { Problem, UnknownId } from '../request/problem.js';
import type { Attempt } from '../signing/context.js';
import type { Outcome } from '../signing/signed.js';

const MAX_REPORTED_NAME_LENGTH = 128;
const NONE = '-';

/** What a gateway is told. For a batch, each value is a comma-separated list in the batch's order. */
export interface Summary {
  signature: string;
  operationType: string;
  operationName: string;
  error: string;
}

export function signForGateway(read: () => Forwarded, attempt: Attempt): Outcome[] {
  try {
    const { items, unreported } = read();
    attempt.expectItems(items.length + unreported.length);
    for (const item of unreported) attempt.learnFrom(item);
    return items.map((item) => attempt.sign(item, false));
  } catch (error) {
    return [attempt.fail(error)];
  }
}

/** Every value is safe in a header: hex digits, a keyword, a GraphQL name or a code. */
export function summarize(outcomes: Outcome[]): Summary {
  if (outcomes.length <= 1) return summarizeOne(outcomes[0]);
  const summaries = outcomes.map(summarizeOne);
  const list = (part: keyof Summary): string => summaries.map((summary) => summary[part]).join(',');
  return {
    signature: list('signature'),
    operationType: list('operationType'),
    operationName: list('operationName'),
    error: list('error'),
  };
}

/** For a place where either may be left out. It has both only for a batch in which some items failed. */
export function signatureOrError(outcomes: Outcome[]): Partial<Pick<Summary, 'signature' | 'error'>> {
  const { signature, error } = summarize(outcomes);
  const failures = outcomes.filter((outcome) => outcome instanceof Problem).length;
  if (failures === 0) return { signature };
  return failures === outcomes.length ? { error } : { signature, error };
}

function summarizeOne(outcome: Outcome | undefined): Summary {
  if (outcome === undefined || outcome instanceof Problem) {
    const operationName = outcome instanceof UnknownId ? reported(outcome.operationName) : NONE;
    return { signature: NONE, operationType: NONE, operationName, error: outcome?.code ?? NONE };
  }
  const { signature, operationType, operationName } = outcome;
  return { signature, operationType, operationName: reported(operationName), error: NONE };
}

function reported(name: string | null): string {
  return name !== null && name.length <= MAX_REPORTED_NAME_LENGTH ? name : NONE;
}
