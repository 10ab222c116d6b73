import type { FastifyInstance, FastifyReply, FastifySchema } from 'fastify';
import Negotiator from 'negotiator';
import { type Fields, type Payload, urlFields } from '../../request/fields.js';
import { readPayload } from '../../request/payload.js';
import { Problem } from '../../request/problem.js';
import { jsonWithNormalized, type Signed } from '../../signing/signed.js';
import type { Outcome } from '../../signing/signer.js';
import { receiveBody } from '../connections/receive.js';
import { CONTRACTS } from '../contract/parts.js';
import { JSON_TYPE, sendJson, sendProblem, TEXT_TYPE } from '../send.js';
import type { Services } from '../services.js';

interface View {
  readonly path: string;
  readonly contract: FastifySchema;
  json(signed: Signed): string;
  text(signed: Signed): string;
}

const VIEWS: View[] = [
  { path: '/signature', contract: CONTRACTS.signature, json: ({ json }) => json, text: ({ signature }) => signature },
  { path: '/normalize', contract: CONTRACTS.normalize, json: jsonWithNormalized, text: ({ normalized }) => normalized },
];

export function addSignatureRoutes(app: FastifyInstance, services: Services): void {
  const { maxBodyBytes } = services.config;
  for (const view of VIEWS) {
    app.post(view.path, { config: { contract: view.contract } }, (request, reply) => {
      receiveBody(reply, services, maxBodyBytes, (body) => {
        const parameters = urlFields(request.url);
        const fillIn = (fields: Fields): void => {
          fields.operationName ??= parameters?.operationName;
          fields.algorithm ??= parameters?.algorithm;
        };
        const read = (): Payload => readPayload(body, request.raw.headers, maxBodyBytes);
        services.signer.signPayload(read, fillIn, (outcome) => send(reply, view, outcome));
      });
    });
  }
}

function send(reply: FastifyReply, view: View, outcome: Outcome | Outcome[]): void {
  if (outcome instanceof Problem) {
    sendProblem(reply, outcome);
  } else if (Array.isArray(outcome)) {
    const items = outcome.map((item) => (item instanceof Problem ? JSON.stringify(item) : view.json(item)));
    sendJson(reply, `[${items.join(',')}]`);
  } else if (prefersText(reply.request.raw.headers.accept)) {
    reply.type(TEXT_TYPE).send(`${view.text(outcome)}\n`);
  } else {
    sendJson(reply, view.json(outcome));
  }
}

function prefersText(accept: string | undefined): boolean {
  if (accept === undefined || !/text\//i.test(accept)) return false;
  return new Negotiator({ headers: { accept } }).mediaType([JSON_TYPE, TEXT_TYPE]) === TEXT_TYPE;
}
