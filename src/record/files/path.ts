// What a path leads to, and whether it can be written.
import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { show } from '../../schema/misfit.js';
import type { V4L2Error } from '../../sys/errors/error.js';
import { causeOf, codeOf, recordingError } from '../errors.js';

/** Whether `path` names standard output: `-`, or a name in /dev, which cannot be opened again where it is a socket. */
export function isStandardOutput(path: string): boolean {
  return ['-', '/dev/stdout', '/dev/fd/1'].includes(path);
}

/** Whether `path` is standard output, a FIFO, a device or a socket. Those are written into, and never replaced. */
export async function isSpecialFile(path: string): Promise<boolean> {
  if (isStandardOutput(path)) return true;
  const stats = await stat(path).catch(() => undefined);
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

export function cannotWrite(path: string, code: string, reason: string, cause?: unknown): V4L2Error {
  return recordingError(code, path, `cannot write ${isStandardOutput(path) ? 'the output' : path}: ${reason}`, cause);
}

export const writeFailure = (path: string, error: unknown): V4L2Error =>
  cannotWrite(path, codeOf(error) ?? 'EIO', causeOf(error), error);

export function checkPath(path: unknown): asserts path is string {
  if (typeof path !== 'string') throw new TypeError(`The file's name must be a string, not ${show(path)}`);
  if (path === '') throw new RangeError("the file's name is empty");
}

/**
 * Fails where writing to `path` is bound to, so that a program can find out before it starts a camera. It touches nothing.
 * @throws A `V4L2Error` such as `ENOENT` for a missing folder, `EISDIR` or `EACCES`.
 */
export async function checkWritable(path: string): Promise<void> {
  checkPath(path);
  if (isStandardOutput(path)) return;
  const stats = await stat(path).catch(() => undefined);
  if (stats?.isDirectory()) throw cannotWrite(path, 'EISDIR', 'EISDIR: it is a folder');
  await access(stats ? path : dirname(path), constants.W_OK).catch((error) => {
    if (stats) throw writeFailure(path, error);
    const problem = error.code === 'ENOENT' ? 'does not exist' : `is not writable (${error.code})`;
    throw cannotWrite(path, error.code, `its folder ${problem}`);
  });
}
