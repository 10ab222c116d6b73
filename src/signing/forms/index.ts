import { normalizeForm, signatureForm } from './direct.js';
import { envelopeForm } from './envelope.js';
import { headersForm } from './headers.js';

/** By name, so that a task can tell the worker which it means. */
export const FORMS = {
  signature: signatureForm,
  normalize: normalizeForm,
  headers: headersForm,
  envelope: envelopeForm,
};

export type FormName = keyof typeof FORMS;
