// Where a command's picture, frames or settings go.
import { checkWritable, isStandardOutput, type SaveOptions } from '../record/index.js';
import { UsageError } from './command.js';
import { tell } from './terminal.js';

/** Fails before the camera is started if `path` cannot be written. `binary` names data that must stay off a terminal. */
export async function checkOutput(path: string, binary?: string): Promise<void> {
  if (path === '') throw new UsageError("the file's name is empty");
  if (binary && isStandardOutput(path) && process.stdout.isTTY) {
    throw new UsageError(`${binary} not for a terminal; give --output FILE, or a pipe`);
  }
  await checkWritable(path);
}

export const tellWaiting = (path: string): void => tell(`Waiting for a reader of ${path}`);

export const saveOptions = (path: string, signal: AbortSignal): SaveOptions => ({
  signal,
  onWait: () => tellWaiting(path),
});
