export interface SourceProblem {
  /**
   * - `unresolved`: an operation whose text could not be put together.
   * - `unreadable`: a file or manifest entry that could not be read or parsed.
   * - `unsupported`: a file in another language or format that seems to hold operations.
   * - `warning`: something to know, which hides no operation.
   */
  readonly kind: 'unresolved' | 'unreadable' | 'unsupported' | 'warning';
  /** One line that begins with the file's name. It quotes no literal, and is not yet escaped for a terminal. */
  readonly message: string;
  /** Whether `sign` fails for it. Problems with code that was only found in a folder are not errors. */
  readonly isError: boolean;
}

export class Problems {
  readonly list: SourceProblem[] = [];

  add(kind: SourceProblem['kind'], location: string, text: string, isError = false): void {
    this.list.push({ kind, message: `${location}: ${text}`, isError });
  }

  count(kind: SourceProblem['kind']): number {
    return this.list.filter((problem) => problem.kind === kind).length;
  }
}

/** Why one operation cannot be signed. Its message is one line for the user. */
export class DocumentError extends Error {}
