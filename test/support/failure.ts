import { analyze, type Options, SignatureError } from '../../src/index.js';

/** The error that the library throws for a document. */
export function failure(document: string, options?: Options): SignatureError {
  try {
    analyze(document, options);
  } catch (error) {
    if (error instanceof SignatureError) return error;
    throw error;
  }
  throw new Error('The document was accepted.');
}
