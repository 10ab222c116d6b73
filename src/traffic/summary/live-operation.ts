// Adds single requests and outcomes to an operation. Only the recorder changes an operation in place.

import type { Client } from '../../core/request/client.js';
import { MAX_STORED_TEXT_LENGTH } from '../../core/signing/result.js';
import type { AlgorithmName, OperationType } from '../../normalizer/index.js';
import { detached } from '../../util/heap.js';
import { type ClientCounts, findClient } from './clients.js';
import { addDuration, emptyDurations, type Precision } from './durations.js';
import {
  MAX_NAME_LENGTH,
  MAX_VARIANTS,
  needsSchema,
  type Operation,
  preferredAlgorithm,
  trimOperation,
} from './operation.js';
import { addOutcome, emptyTally, type Outcome } from './tally.js';

/** Which operation a request was for. A line of a log may have only the signature, and then the text is empty. */
export interface OperationIdentity {
  readonly signature: string;
  readonly algorithm: AlgorithmName;
  readonly operationType: OperationType | null;
  readonly operationName: string | null;
  readonly redactedText: string;
  readonly structuralText?: string | undefined;
}

export function addRequest(operation: Operation, identity: OperationIdentity, time: number): void {
  operation.count++;
  operation.firstSeen = Math.min(operation.firstSeen || time, time || operation.firstSeen);
  operation.lastSeen = Math.max(operation.lastSeen, time);
  operation.operationType ??= identity.operationType;
  if (operation.text === '') setText(operation, identity.redactedText);
  if (needsSchema(identity.algorithm)) addVariant(operation, identity.structuralText);
  // A bare signature does not say which variant its request was.
  if (needsSchema(operation.algorithm) && !needsSchema(identity.algorithm) && identity.redactedText === '')
    operation.unexamined++;
  else operation.algorithm = preferredAlgorithm(operation.algorithm, identity.algorithm);
  addName(operation, identity.operationName);
}

/** With no room for a new row, the request goes into a remainder. */
export function clientRowOf(operation: Operation, client: Client | undefined, hasRoom: boolean): ClientCounts {
  const { name = null, version = null } = client ?? {};
  const { clients } = operation;
  const known = clients[findClient(clients, name, version, false)];
  if (known) return known;
  if (hasRoom || name === null)
    return addClientRow(operation, name && detached(name), version && detached(version), false);
  const restName = clients.find((row) => row.name === name)?.name ?? null;
  return clients[findClient(clients, restName, null, true)] ?? addClientRow(operation, restName, null, true);
}

/** With no room, a duration counts in the totals but not in the percentiles. */
export function addOutcomeTo(
  operation: Operation,
  row: ClientCounts | undefined,
  outcome: Outcome,
  precision: Precision,
  hasRoom: boolean,
): void {
  operation.tally ??= emptyTally();
  addOutcome(operation.tally, outcome);
  if (row) {
    row.tally ??= emptyTally();
    addOutcome(row.tally, outcome);
  }
  if (outcome.durationMs === undefined || !hasRoom) return;
  operation.durations ??= emptyDurations(precision);
  addDuration(operation.durations, outcome.durationMs);
}

function addClientRow(
  operation: Operation,
  name: string | null,
  version: string | null,
  isRest: boolean,
): ClientCounts {
  operation.clients = trimOperation(operation).clients;
  const known = operation.clients[findClient(operation.clients, name, version, isRest)];
  if (known) return known;
  const row = { name, version, isRest, signed: 0, reported: 0, lastSeen: 0, tally: undefined };
  operation.clients.push(row);
  return row;
}

function setText(operation: Operation, text: string): void {
  operation.isTruncated = text.length > MAX_STORED_TEXT_LENGTH;
  operation.text = detached(text.slice(0, MAX_STORED_TEXT_LENGTH));
}

function addVariant(operation: Operation, text: string | undefined): void {
  const { variants } = operation;
  if (text !== undefined && variants.includes(text)) return;
  if (text === undefined || text.length > MAX_STORED_TEXT_LENGTH || variants.length >= MAX_VARIANTS)
    operation.unexamined++;
  else variants.push(detached(text));
}

function addName(operation: Operation, name: string | null): void {
  if (name === null || name.length > MAX_NAME_LENGTH) return;
  for (const known of operation.names) {
    if (known.name !== name) continue;
    known.count++;
    return;
  }
  operation.names = trimOperation(operation).names;
  operation.names.push({ name: detached(name), count: 1 });
}
