// Reads the inputs of `check`. Each is a report, or else something that `sign` reads.

import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { decodeText } from '../../core/request/decode.js';
import { REPORT_FORMAT } from '../../traffic/answers/report.js';
import { FileError, listFiles, toFileError } from '../../util/files.js';
import type { ParsedArgs } from '../command.js';
import { parseReport } from '../read-report.js';
import { findAndReport, sourceSigner } from '../source-options.js';
import { fail } from '../terminal.js';
import { Inputs } from './evidence.js';

const REPORT_MARK = new RegExp(`"format"\\s*:\\s*"${REPORT_FORMAT}"`);
const ERROR_REPLY = /^\s*\{\s*"code":\s*"(\w{1,40})",\s*"detail":/;
const PEEK_BYTES = 64 * 1024;

export async function readInputs(args: ParsedArgs): Promise<Inputs> {
  const inputs = new Inputs();
  const sourcePaths: string[] = [];
  const allReports = new Set<string>();
  let hasFailedInput = false;
  for (const path of new Set(args.paths)) {
    try {
      const files = path === '-' ? [path] : [...(await listFiles(path, (name) => /\.json$/i.test(name))).keys()];
      const reports = [];
      for (const file of files) if (await isReport(file)) reports.push(file);
      if (!reports.includes(path)) sourcePaths.push(path);
      for (const file of reports) {
        allReports.add(file);
        const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file));
        inputs.addReport(parseReport(file, decodeText(bytes, 'utf-8')));
      }
    } catch (error) {
      hasFailedInput = true;
      fail(toFileError(path, error).message);
    }
  }
  const hasAllSources = sourcePaths.length === 0 || (await addSources(inputs, sourcePaths, allReports, args));
  if (hasFailedInput || !hasAllSources) inputs.addIncomplete('InputFailed');
  return inputs;
}

async function isReport(file: string): Promise<boolean> {
  const start = file === '-' ? await peekStdin() : await buffer(createReadStream(file, { end: PEEK_BYTES - 1 }));
  const text = decodeText(start, 'utf-8');
  const code = ERROR_REPLY.exec(text)?.[1];
  if (code) throw new FileError(file, `It is not a report, but the service's error ${code}.`);
  return REPORT_MARK.test(text);
}

/** Gives the first bytes, and leaves them in the stream. */
async function peekStdin(): Promise<Buffer> {
  await once(process.stdin, 'readable');
  const start: Buffer = process.stdin.read() ?? Buffer.alloc(0);
  if (start.length > 0) process.stdin.unshift(start);
  return start;
}

/** Returns false if a source could not be read or signed, which it has then reported. */
async function addSources(inputs: Inputs, paths: string[], reports: Set<string>, args: ParsedArgs): Promise<boolean> {
  const { operations, problems, unaccounted, emptyPaths } = await findAndReport(paths, args, reports);
  // A download that failed leaves an empty input, which must not pass for a service without traffic.
  for (const path of emptyPaths) fail(`${path}: It has no report, operation or fragment.`);
  inputs.addCount('UnresolvedCode', unaccounted.unresolved);
  inputs.addCount('UnreadableSource', unaccounted.unreadable);
  inputs.addCount('UnsupportedLanguage', unaccounted.unsupported);
  let isComplete = emptyPaths.length === 0 && !problems.some(({ isError }) => isError);
  const sign = sourceSigner(args);
  for (const operation of operations) {
    const signed = sign(operation);
    if (!signed) {
      isComplete = false;
      continue;
    }
    const { signature, operationName, schemaId, structuralText, redactedText } = signed;
    const text = schemaId === undefined ? redactedText : structuralText;
    const names = operationName === null ? [] : [operationName];
    if (text === undefined) inputs.addCount('NoStructuralText', 1);
    else inputs.addSource({ signature, names, source: operation.location, texts: [text] });
  }
  return isComplete;
}
