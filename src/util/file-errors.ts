/** Why a file or folder cannot be used, in one line that names it. */
export class FileError extends Error {
  constructor(
    readonly file: string,
    readonly reason: string,
  ) {
    super(`${file}: ${reason}`);
  }
}

export function explainFileError(file: string, error: unknown): FileError {
  if (error instanceof FileError) return error;
  const { code, name } = error as NodeJS.ErrnoException;
  const reasons: Record<string, string> = { ENOENT: 'There is no such file or folder.', EACCES: 'It may not be read.' };
  return new FileError(file, reasons[code ?? ''] ?? `It cannot be read (${code ?? name}).`);
}
