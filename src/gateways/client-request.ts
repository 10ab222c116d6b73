// What the two gateway protocols share: signing a client's request, and summarizing the results in a few strings.

import { combine, namesOperation, resolveClientRequest } from '../core/request/combine.js';
import { type Fields, type Item, isGiven, type Payload } from '../core/request/fields.js';
import { DOCUMENT_ELSEWHERE, Problem, UnknownId } from '../core/request/problem.js';
import type { ItemResult } from '../core/signing/result.js';
import type { SigningContext } from '../core/signing/signer.js';

/** Proxies have small header buffers, so the lists and names in a summary are short. */
const MAX_REPORTED_ITEMS = 10;
const MAX_REPORTED_NAME_LENGTH = 128;
const REST_OF_BATCH = new Problem('LimitExceeded', `Only a batch's first ${MAX_REPORTED_ITEMS} items are reported.`);
const NONE = '-';

/**
 * A URL that may name an operation in a way that only its server knows: a path that goes on after the GraphQL endpoint
 * or has a hash in it, or parameters that belong to a GraphQL request.
 */
const URL_NAMES_OPERATION =
  /^[^?]*(?:(?:graphql|gql|persisted|operations?|quer(?:y|ies))\/[^/?]|[\da-f]{16})|[?&]\w{0,8}(?:variables|operationName)=/i;
const MAX_SEARCHED_URL_LENGTH = 4096;

/** The request that a gateway's client sent. */
export interface ClientRequest {
  /** An empty array if it had no body. */
  readonly payload: Payload;
  /** From its URL. */
  readonly parameters: Fields | undefined;
  /** Its path and parameters, from each place where a gateway may have put them. */
  readonly urls: string[];
  /** Whether a missing body means that the gateway did not forward it. */
  readonly expectsBody: boolean;
}

/** For a batch, each value is a comma-separated list in the batch's order. */
export interface Summary {
  signature: string;
  operationType: string;
  operationName: string;
  error: string;
}

/** Returns no result for a request without any operation, such as a CORS preflight. */
export function signClientRequest(read: () => ClientRequest, context: SigningContext): ItemResult[] {
  try {
    const { payload, parameters, urls, expectsBody } = read();
    const all = Array.isArray(payload) ? payload : [payload];
    if (all.length === 0) {
      if (parameters && namesOperation(parameters)) return [context.sign(resolveClientRequest(parameters))];
      const cause = expectsBody || mayNameOperation(urls) ? 'NoDocument' : 'NoOperation';
      context.stats.unsigned.push({ cause, code: NONE });
      return [];
    }
    context.checkItemCount(all.length);
    // Every item is signed, so that the table of operations counts it.
    const results = all.map((item) => context.sign(resolveItem(item, parameters, urls)));
    if (results.length <= MAX_REPORTED_ITEMS) return results;
    context.stats.problems.push(REST_OF_BATCH.code);
    return [...results.slice(0, MAX_REPORTED_ITEMS), REST_OF_BATCH];
  } catch (error) {
    return [context.fail(error)];
  }
}

function resolveItem(item: Item, parameters: Fields | undefined, urls: string[]): Item {
  if (item instanceof Problem) return item;
  const resolved = resolveClientRequest(parameters ? combine(item, parameters) : item);
  const hasNoDocument = !(resolved instanceof Problem) && !resolved.isPersisted && !isGiven(resolved.query);
  return hasNoDocument && resolved.query !== '' && mayNameOperation(urls) ? DOCUMENT_ELSEWHERE : resolved;
}

function mayNameOperation(urls: string[]): boolean {
  return urls.some((url) => URL_NAMES_OPERATION.test(url.slice(0, MAX_SEARCHED_URL_LENGTH)));
}

/** Every value is safe in a header: it is made of hex digits, keywords, GraphQL names or error codes. */
export function summarize(results: ItemResult[]): Summary {
  if (results.length <= 1) return summarizeOne(results[0]);
  const summaries = results.map(summarizeOne);
  const list = (key: keyof Summary): string => summaries.map((summary) => summary[key]).join(',');
  return {
    signature: list('signature'),
    operationType: list('operationType'),
    operationName: list('operationName'),
    error: list('error'),
  };
}

/** For formats in which a key can be left out. Both are present only for a batch in which some items failed. */
export function signatureOrError(results: ItemResult[]): Partial<Pick<Summary, 'signature' | 'error'>> {
  const { signature, error } = summarize(results);
  const failures = results.filter((result) => result instanceof Problem).length;
  if (failures === 0) return { signature };
  return failures === results.length ? { error } : { signature, error };
}

function summarizeOne(result: ItemResult | undefined): Summary {
  if (result === undefined || result instanceof Problem) {
    const operationName = result instanceof UnknownId ? reportedName(result.operationName) : NONE;
    return { signature: NONE, operationType: NONE, operationName, error: result?.code ?? NONE };
  }
  const { signature, operationType, operationName } = result;
  return { signature, operationType, operationName: reportedName(operationName), error: NONE };
}

function reportedName(name: string | null): string {
  return name !== null && name.length <= MAX_REPORTED_NAME_LENGTH ? name : NONE;
}
