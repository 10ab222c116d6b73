// For Apollo Router's coprocessor protocol: the envelope comes back with entries added to its context.

import { OUTGROWN } from '../normalizer/index.js';
import { decodeText } from '../request/decode.js';
import { type Envelope, ERROR_KEY, maxEnvelopeBytes, readEnvelope, SIGNATURE_KEY } from '../request/envelope.js';
import { readEnveloped } from '../request/forwarded.js';
import { inflate } from '../request/inflate.js';
import { cutProblem, type Problem } from '../request/problem.js';
import type { Message } from '../request/raw-request.js';
import type { Attempt } from '../signing/context.js';
import { LOOP_ALLOWANCE } from '../signing/inline-limits.js';
import type { Outcome } from '../signing/signed.js';
import type { Form } from './form.js';
import { signatureOrError, signForGateway } from './gateway.js';
import { jsonReply, methodNotAllowed, problemReply, type Reply } from './protocol.js';

const SIGNED_STAGES = ['RouterRequest', 'SupergraphRequest'];
/** For a refused envelope whose start does not tell. Any status but 200 would fail the client's request for sure. */
const USUAL_ENVELOPE: Envelope = { head: { version: 1, stage: 'SupergraphRequest' }, body: '', path: '', entries: '' };

export const envelopeForm: Form = {
  answer,
  refuse: (message, problem) => envelopeReply(readStart(message), [problem]),
};

export function refuseUnreadEnvelope(problem: Problem): Reply {
  return envelopeReply(USUAL_ENVELOPE, [problem]);
}

function answer(message: Message, attempt: Attempt): Reply {
  const { maxBytes, allowedBytes } = attempt;
  const cutBy = message.body.cutBy && cutProblem(message.body.cutBy, maxBytes);
  let envelope: Envelope;
  try {
    const bytes = inflate(message, { maxBytes: maxEnvelopeBytes(maxBytes), allowedBytes });
    envelope = readEnvelope(decodeText(bytes, 'utf-8'), cutBy !== undefined);
  } catch (error) {
    if (error === OUTGROWN) throw error;
    if (message.method !== 'POST') return methodNotAllowed('POST', (problem) => attempt.fail(problem));
    return problemReply(attempt.fail(cutBy ?? error));
  }
  if (cutBy) return envelopeReply(envelope, [attempt.fail(cutBy)]);
  const isSigned = SIGNED_STAGES.includes(envelope.head.stage);
  return envelopeReply(envelope, isSigned ? signForGateway(() => readEnveloped(envelope, attempt), attempt) : []);
}

/** The router puts the head first, and a small envelope is read whole. */
function readStart(message: Message): Envelope {
  const { bytes: most } = LOOP_ALLOWANCE;
  const length = Math.min(message.body.length, most);
  const body = { chunks: [Buffer.concat(message.body.chunks, length)], length, cutBy: undefined };
  try {
    return readEnvelope(
      decodeText(inflate({ ...message, body }, { maxBytes: most, allowedBytes: most }), 'utf-8'),
      true,
    );
  } catch {
    return USUAL_ENVELOPE;
  }
}

/** Never has `headers` or `body`, which would replace the client's. */
function envelopeReply({ head: { version, stage, id }, entries }: Envelope, outcomes: Outcome[]): Reply {
  const head = JSON.stringify({ version, stage, control: 'continue', id });
  // At a response stage the router would delete the entries that a context lacks.
  if (!SIGNED_STAGES.includes(stage)) return jsonReply(head);
  const { signature, error } = signatureOrError(outcomes);
  const all = [entries, signature && `"${SIGNATURE_KEY}":"${signature}"`, error && `"${ERROR_KEY}":"${error}"`];
  return jsonReply(`${head.slice(0, -1)},"context":{"entries":{${all.filter(Boolean).join(',')}}}}`);
}
