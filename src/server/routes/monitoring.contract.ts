import type { FastifySchema } from 'fastify';
import { Health } from '../contract/schemas.js';
import { problems, ref, reply } from '../openapi.js';

export const HEALTH_CONTRACT: FastifySchema = {
  operationId: 'health',
  summary: 'Liveness',
  tags: ['Monitoring'],
  response: { 200: reply('The process is running.', 'application/json', ref(Health)), ...problems(431) },
};

export const READINESS_CONTRACT: FastifySchema = {
  operationId: 'readiness',
  summary: 'Readiness',
  tags: ['Monitoring'],
  response: { 200: reply('Shutdown has not begun.', 'application/json', ref(Health)), ...problems(431, 503) },
};

export const METRICS_CONTRACT: FastifySchema = {
  operationId: 'metrics',
  summary: 'Prometheus metrics',
  tags: ['Monitoring'],
  response: { 200: reply('The text exposition format.', 'text/plain', { type: 'string' }), ...problems(431) },
};
