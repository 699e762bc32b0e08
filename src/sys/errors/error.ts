import { errnoOf } from './errno.js';
import { explain } from './explanations.js';

/** What a `V4L2Error` is made from. Without `reason`, the usual meaning of the code is given. */
export interface V4L2ErrorDetails {
  code: string;
  syscall: string;
  ioctl?: string;
  path?: string;
  control?: string;
  reason?: string;
  cause?: unknown;
}

/** Spells out the characters that a terminal would obey, so that a device's name or a user's text is safe to print. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

const BRAND = Symbol.for('v4l2-ffi.V4L2Error');

/** A failure of the system or the device. Its fields follow the errors of `node:fs`. */
export class V4L2Error extends Error {
  override readonly name = 'V4L2Error';
  /** The name of the error, such as `'EBUSY'`. */
  readonly code: string;
  /** Linux's number for it, negative as in `node:fs`. */
  readonly errno: number;
  readonly syscall: string;
  /** The request that failed, such as `'VIDIOC_S_FMT'`. */
  declare readonly ioctl?: string;
  declare readonly path?: string;
  /** The key of the control that the driver refused. */
  declare readonly control?: string;

  /** @internal */
  get [BRAND](): true {
    return true;
  }

  /** @internal A process can hold this class twice, once by `import` and once by `require`. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass keeps the usual meaning, and a class that names itself is renamed by the bundler.
    return Object.hasOwn(this.prototype, BRAND) ? BRAND in Object(value) : super[Symbol.hasInstance](value);
  }

  constructor({ code, syscall, reason, cause, ...context }: V4L2ErrorDetails) {
    const call = context.ioctl ?? syscall;
    const place = context.path === undefined ? call : `${call} on ${context.path}`;
    super(printable(`${code}: ${reason ?? explain(call, code)} (${place})`), cause === undefined ? {} : { cause });
    this.code = code;
    this.errno = -errnoOf(code);
    this.syscall = syscall;
    Object.assign(this, Object.fromEntries(Object.entries(context).filter(([, value]) => value !== undefined)));
  }
}

export function hasCode(error: unknown, ...codes: string[]): error is V4L2Error {
  return error instanceof V4L2Error && codes.includes(error.code);
}

/** The same failure, told with what the caller knows about it. */
export function reworded(error: V4L2Error, details: Partial<V4L2ErrorDetails>): V4L2Error {
  const { code, syscall, ioctl, path } = error;
  return new V4L2Error({ code, syscall, ioctl, path, ...details });
}

/** The same failure once more, for each of several who are told of it. Its stack has no frames yet. */
export function copyOf(error: V4L2Error): V4L2Error {
  return Object.assign(reworded(error, { cause: error.cause }), error, {
    message: error.message,
    stack: String(error),
  });
}

/** Null when the call fails with one of `codes`, each of which means that there is nothing to report. */
export async function orNull<T>(call: Promise<T>, ...codes: string[]): Promise<T | null> {
  try {
    return await call;
  } catch (error) {
    if (hasCode(error, ...codes)) return null;
    throw error;
  }
}

/** What `node:fs` threw while reading a folder, as a `V4L2Error`. A runtime's own refusal names its flag. */
export function folderError(cause: unknown, syscall: string, path: string, reason?: string): V4L2Error {
  const { code = 'EIO', name } = cause as NodeJS.ErrnoException;
  if (code !== 'ERR_ACCESS_DENIED' && name !== 'NotCapable') return new V4L2Error({ code, syscall, path, reason });
  // Deno lets no lesser permission read /dev.
  const remedy = name === 'NotCapable' ? 'start Deno with --allow-all' : `start Node with --allow-fs-read=${path}`;
  return new V4L2Error({ code: 'EACCES', syscall, path, reason: `the runtime forbids reading this; ${remedy}`, cause });
}
