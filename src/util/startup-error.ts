import { FileError } from './files.js';

/** A reason not to start, in one line that names the setting. */
export class StartupError extends Error {}

/** Returns a handler for the failure to load the file that a setting names. */
export function asStartupError(setting: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof FileError ? new StartupError(`Cannot load ${setting}: ${error.message}`) : error;
  };
}
