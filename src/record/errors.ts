import { getSystemErrorMap } from 'node:util';
import { printable, V4L2Error } from '../sys/errors/error.js';

/** A `V4L2Error` whose message is one sentence about a file, with no system call in it. */
export function recordingError(code: string, path: string, message: string, cause?: unknown): V4L2Error {
  const error = new V4L2Error({ code, syscall: 'write', path, reason: message, cause });
  error.stack = error.stack?.replace(error.message, () => printable(message));
  error.message = printable(message);
  return error;
}

/** A system error in words, without Node's call and path, which may be those of a draft. */
export function causeOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.join(': ') ?? message;
}

export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;
