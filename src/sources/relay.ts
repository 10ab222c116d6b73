// Relay's compiler rewrites each operation, so its generated files replace the tags that they came from.

import { sep } from 'node:path';
import { SignatureError } from '../normalizer/index.js';
import { type Definition, lineStarts, type SourceDocument, splitDefinitions } from './document.js';
import type { Problems } from './problems.js';
import type { SourceFile } from './source-files.js';

/** The `params` of a generated file. A persisted operation has only an id, and one that is never sent has neither. */
export interface RelayArtifact {
  readonly file: SourceFile;
  readonly line: number;
  readonly name: string;
  readonly text: string | undefined;
  readonly id: string | undefined;
}

interface Tag {
  readonly document: SourceDocument;
  readonly operation: Definition;
}

/** Returns the documents with the generated texts in place of their tags' operations. */
export function applyRelayArtifacts(
  documents: SourceDocument[],
  artifacts: RelayArtifact[],
  problems: Problems,
): SourceDocument[] {
  const tags = documents.flatMap((document) =>
    document.graphqlTag ? document.operations.map((operation) => ({ document, operation })) : [],
  );
  const manifestIds = new Set(documents.map(({ id }) => id));
  const compiled = new Set<Tag>();
  const generated: SourceDocument[] = [];
  for (const artifact of artifacts) {
    const tag = nearestTag(artifact, tags);
    const isPersisted = artifact.text === undefined && artifact.id !== undefined;
    if (isPersisted && !manifestIds.has(artifact.id)) {
      const text = `${artifact.name}: Relay has persisted it, so its text is in a manifest. Name that too.`;
      // A tag that stays is reported below.
      if (!tag?.document.graphqlTag?.isRelay) {
        problems.add('unresolved', `${artifact.file.name}:${artifact.line}`, text, artifact.file.isNamed);
      }
      continue;
    }
    if (tag) compiled.add(tag);
    if (artifact.text !== undefined) generated.push(...documentOf(artifact, artifact.text, tag, problems));
  }
  for (const tag of tags) {
    const { document, operation } = tag;
    if (compiled.has(tag)) {
      document.operations.splice(document.operations.indexOf(operation), 1);
    } else if (document.graphqlTag?.isRelay) {
      const text =
        `${operation.name ?? 'unnamed operation'}: It is taken as written, but Relay sends another text. ` +
        "Run Relay's compiler, and name its generated files and any manifest too.";
      problems.add('unresolved', `${document.file.name}:${operation.line}`, text);
    }
  }
  return [...documents, ...generated];
}

/** Names are unique within one Relay project, but a repository may hold several. */
function nearestTag({ file, name }: RelayArtifact, tags: Tag[]): Tag | undefined {
  const parts = file.realPath.split(sep);
  const sharedDepth = ({ document }: Tag): number =>
    document.file.realPath.split(sep).findIndex((part, index) => part !== parts[index]);
  return tags.filter(({ operation }) => operation.name === name).sort((a, b) => sharedDepth(b) - sharedDepth(a))[0];
}

/** The document gets the tag's file and line, because that is where a person would change the operation. */
function documentOf(artifact: RelayArtifact, text: string, tag: Tag | undefined, problems: Problems): SourceDocument[] {
  const { file, line } = tag ? { file: tag.document.file, line: tag.operation.line } : artifact;
  try {
    const { operations, fragments } = splitDefinitions(text, lineStarts(text), true);
    const located = operations.map((operation) => ({ ...operation, line }));
    return [{ file, kind: 'sent', imports: [], operations: located, fragments, generatedFile: artifact.file.name }];
  } catch (error) {
    if (!(error instanceof SignatureError)) throw error;
    problems.add('unresolved', `${artifact.file.name}:${artifact.line}`, error.message, artifact.file.isNamed);
    return [];
  }
}
