import { access, constants, stat } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { UsageError } from '../command.js';

/** Its names in /dev count too, as they cannot be opened again where it is a socket. */
export const isStandardOutput = (path: string): boolean => ['-', '/dev/stdout', '/dev/fd/1'].includes(path);

/** In lower case, without the dot. */
export const extensionOf = (path: string): string => extname(path).slice(1).toLowerCase();

/** Whether `path` is standard output, a FIFO, a device or a socket: something to write into, and never to replace. */
export async function isSpecial(path: string): Promise<boolean> {
  if (isStandardOutput(path)) return true;
  const stats = await stat(path).catch(() => undefined);
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** A system error in words, without Node's call and path, which may be those of a draft. */
export function causeOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.join(': ') ?? message;
}

export function cannotWrite(path: string, cause: unknown): Error {
  const name = isStandardOutput(path) ? 'the output' : path;
  return new Error(`cannot write ${name}: ${typeof cause === 'string' ? cause : causeOf(cause)}`);
}

/** Fails, before the camera is started, where writing is bound to. It touches nothing. */
export async function checkWritable(path: string): Promise<void> {
  if (path === '') throw new UsageError("the file's name is empty");
  if (isStandardOutput(path)) return;
  const stats = await stat(path).catch(() => undefined);
  if (stats?.isDirectory()) throw cannotWrite(path, 'EISDIR: it is a folder');
  await access(stats ? path : dirname(path), constants.W_OK).catch((error) => {
    if (stats) throw cannotWrite(path, error);
    throw cannotWrite(
      path,
      `its folder ${error.code === 'ENOENT' ? 'does not exist' : `is not writable (${error.code})`}`,
    );
  });
}

/** Keeps binary data off a terminal. */
export function refuseTerminal(path: string, what: string): void {
  if (isStandardOutput(path) && process.stdout.isTTY) {
    throw new UsageError(`${what} not for a terminal; give --output FILE, or a pipe`);
  }
}
