// Reads the inputs of `check`. Each is a report, or else something that `sign` reads.

import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { DEFAULT_LIMITS, Schema } from '../../normalizer/index.js';
import { REPORT_FORMAT } from '../../operations/report.js';
import { decodeText } from '../../request/decode.js';
import { queryFields } from '../../request/fields.js';
import { Problem } from '../../request/problem.js';
import { Signer } from '../../signing/signer.js';
import { listFiles, toFileError } from '../../util/files.js';
import type { ParsedArgs } from '../command.js';
import { parseReport } from '../read-report.js';
import { findAndReport } from '../source-options.js';
import { labelOf } from '../sources/find-operations.js';
import { fail } from '../terminal.js';
import { Evidence } from './evidence.js';

const REPORT_MARK = new RegExp(`"format"\\s*:\\s*"${REPORT_FORMAT}"`);
const PEEK_BYTES = 64 * 1024;

export async function readEvidence(args: ParsedArgs): Promise<Evidence> {
  const evidence = new Evidence();
  const sourcePaths: string[] = [];
  for (const path of new Set(args.paths)) {
    try {
      const files = path === '-' ? [path] : [...(await listFiles(path, (name) => /\.json$/i.test(name))).keys()];
      const reports = [];
      for (const file of files) if (await isReport(file)) reports.push(file);
      if (!reports.includes(path)) sourcePaths.push(path);
      for (const file of reports) {
        const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file));
        evidence.addReport(parseReport(file, decodeText(bytes, 'utf-8')));
      }
    } catch (error) {
      fail(toFileError(path, error).message);
    }
  }
  if (sourcePaths.length > 0) await addSources(evidence, sourcePaths, args);
  if (process.exitCode) evidence.addIncomplete('InputFailed');
  return evidence;
}

async function isReport(file: string): Promise<boolean> {
  const start = file === '-' ? await peekStdin() : await buffer(createReadStream(file, { end: PEEK_BYTES - 1 }));
  return REPORT_MARK.test(decodeText(start, 'utf-8'));
}

/** Gives the first bytes, and leaves them in the stream. */
async function peekStdin(): Promise<Buffer> {
  await once(process.stdin, 'readable');
  const start: Buffer = process.stdin.read() ?? Buffer.alloc(0);
  if (start.length > 0) process.stdin.unshift(start);
  return start;
}

async function addSources(evidence: Evidence, paths: string[], args: ParsedArgs): Promise<void> {
  const { operations, unaccounted } = await findAndReport(paths, args);
  evidence.addUnaccounted('UnresolvedCode', unaccounted.unresolved);
  evidence.addUnaccounted('UnreadableSource', unaccounted.unreadable);
  evidence.addUnaccounted('UnsupportedLanguage', unaccounted.unsupported);
  const signer = new Signer({
    defaultAlgorithm: args.algorithm,
    limits: DEFAULT_LIMITS,
    maxBodyBytes: 0,
    cacheBytes: 0,
  });
  const schema = args.schema && new Schema(args.schema);
  for (const operation of operations) {
    const fields = Object.assign(queryFields(operation.document), { lenient: true });
    const signed = signer.createContext(schema).sign(fields);
    if (signed instanceof Problem) {
      fail(`${labelOf(operation)}: ${signed.detail}`);
      continue;
    }
    const { signature, operationName, schemaId, structuralText, redactedText } = signed;
    const text = schemaId === undefined ? redactedText : structuralText;
    const names = operationName === null ? [] : [operationName];
    if (text === undefined) evidence.addUnaccounted('NoStructuralText', 1);
    else
      evidence.add({
        signature,
        names,
        count: null,
        lastSeen: null,
        clients: [],
        sources: [operation.location],
        texts: [text],
      });
  }
}
