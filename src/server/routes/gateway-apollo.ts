import type { FastifyInstance, FastifyReply } from 'fastify';
import { decodeText, inflate } from '../../request/decode.js';
import { type Envelope, ERROR_KEY, readEnvelope, SIGNATURE_KEY } from '../../request/envelope.js';
import { documentFields, type Payload, urlFields } from '../../request/fields.js';
import { parsePayload } from '../../request/payload.js';
import { bodyTooLarge, Problem } from '../../request/problem.js';
import { signForGateway, summarize } from '../../signing/forms/gateway.js';
import type { Outcome } from '../../signing/signer.js';
import { receiveBody } from '../connections/receive.js';
import { CONTRACTS } from '../contract/parts.js';
import { sendJson, sendMethodNotAllowed, sendProblem } from '../send.js';
import type { Services } from '../services.js';

const SIGNED_STAGES = ['RouterRequest', 'SupergraphRequest'];
/** For the headers, context and schema that the router may be set to send. */
const ENVELOPE_EXTRA_BYTES = 2 * 1024 * 1024;

export function addGatewayApolloRoute(app: FastifyInstance, services: Services): void {
  // Escaping a JSON body into a string at most doubles it.
  const maxBytes = 2 * services.config.maxBodyBytes + ENVELOPE_EXTRA_BYTES;
  app.all('/gateway/apollo', { config: { contract: CONTRACTS.gatewayApollo } }, (request, reply) => {
    receiveBody(reply, services, maxBytes, (body) => {
      let envelope: Envelope;
      try {
        const text = decodeText(inflate(body.bytes, request.raw.headers['content-encoding'], maxBytes), 'utf-8');
        envelope = readEnvelope(text, body.problem !== undefined);
      } catch (error) {
        if (request.method === 'POST') sendProblem(reply, services.report(body.problem ?? error));
        else sendMethodNotAllowed(reply, 'POST', services.report);
        return;
      }
      answer(reply, envelope, body.problem, services);
    });
  });
}

/** Never has `headers` or `body`, which would replace the client's. */
function answer(reply: FastifyReply, envelope: Envelope, cutBy: Problem | undefined, services: Services): void {
  const { version, stage, id } = envelope.head;
  const head = JSON.stringify({ version, stage, control: 'continue', id });
  if (cutBy) services.report(cutBy);
  // The router deletes the entries that a context lacks, so a cut envelope, whose entries are unknown, gets none.
  if (cutBy || !SIGNED_STAGES.includes(stage)) {
    sendJson(reply, head);
    return;
  }
  const read = (): Payload => readClientRequest(envelope, services.config.maxBodyBytes);
  signForGateway(services.signer, read, (outcomes) => {
    const entries = [envelope.entries, ...ourEntries(outcomes)].filter(Boolean);
    sendJson(reply, `${head.slice(0, -1)},"context":{"entries":{${entries.join(',')}}}}`);
  });
}

/** Both only for a batch in which some items failed. */
function ourEntries(outcomes: Outcome[]): string[] {
  const { signature, error } = summarize(outcomes);
  const failures = outcomes.filter((outcome) => outcome instanceof Problem).length;
  const entries = { signature: `"${SIGNATURE_KEY}":"${signature}"`, error: `"${ERROR_KEY}":"${error}"` };
  if (failures === 0) return [entries.signature];
  return failures === outcomes.length ? [entries.error] : [entries.signature, entries.error];
}

function readClientRequest({ body, path }: Envelope, maxBytes: number): Payload {
  if (Buffer.byteLength(body || path) > maxBytes) throw bodyTooLarge(maxBytes);
  if (body === '') return urlFields(path) ?? documentFields(undefined);
  return parsePayload(body.replace(/^\uFEFF/, ''), 'unknown');
}
