import { directForm, NORMALIZED, SIGNATURE } from './api.js';
import { envelopeForm } from './apollo-coprocessor.js';
import { headersForm } from './gateway-headers.js';

/** By name, so that a task can tell the worker which it means. */
export const FORMS = {
  signature: directForm(SIGNATURE, 'either'),
  normalize: directForm(NORMALIZED, 'either'),
  signatureBatch: directForm(SIGNATURE, 'batch'),
  normalizeBatch: directForm(NORMALIZED, 'batch'),
  headers: headersForm,
  envelope: envelopeForm,
};

export type FormName = keyof typeof FORMS;
