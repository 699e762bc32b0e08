import { isMainThread } from 'node:worker_threads';
import { codeOf, EINTR } from './errors/errno.js';
import { V4L2Error } from './errors/error.js';
import { type Koffi, koffiRemedy, loadKoffi } from './koffi.js';
import { hostAbi, unsupported } from './platform.js';

type Argument = number | bigint | string | Uint8Array | null;

interface Native {
  (...args: Argument[]): number;
  async(...args: [...Argument[], (error: unknown, result: number) => void]): void;
}

// No type has a name: koffi's named types are global, and two copies of this package would collide.
// `open` and `ioctl` are variadic in C, but a variadic declaration cannot be called asynchronously.
const signatures = {
  open: ['int', 'str', 'int'],
  close: ['int', 'int'],
  ioctl: ['int', 'int', 'unsigned long', 'void *'],
  read: ['long', 'int', 'void *', 'size_t'],
  mmap64: ['uintptr_t', 'uintptr_t', 'size_t', 'int', 'int', 'int', 'int64_t'],
  mremap: ['uintptr_t', 'uintptr_t', 'size_t', 'size_t', 'int', '...'],
  munmap: ['int', 'uintptr_t', 'size_t'],
  memcpy: ['void', 'void *', 'void *', 'size_t'],
  poll: ['int', 'void *', 'unsigned long', 'int'],
  dup3: ['int', 'int', 'int', 'int'],
  socket: ['int', 'int', 'int', 'int'],
  epoll_create1: ['int', 'int'],
  epoll_ctl: ['int', 'int', 'int', 'int', 'void *'],
  epoll_wait: ['int', 'int', 'void *', 'int', 'int'],
} as const;

type Name = keyof typeof signatures;

export const O_RDWR = 0x2;
export const O_CLOEXEC = 0x80000;
const AF_UNIX = 1;
const SOCK_STREAM = 1;

let system: { koffi: Koffi; libc: ReturnType<Koffi['load']> } | undefined;
const declared: Partial<Record<Name, Native>> = {};

function loadSystem(): NonNullable<typeof system> {
  hostAbi();
  try {
    const koffi = loadKoffi();
    return { koffi, libc: koffi.load(null) };
  } catch (cause) {
    throw unsupported(`koffi, which makes the system calls, did not load; ${koffiRemedy()}`, cause);
  }
}

export function koffi(): Koffi {
  system ??= loadSystem();
  return system.koffi;
}

let isReplaced: boolean | undefined;

/** Whether a preloaded library, such as libcamerify's or libv4l's, answers in place of libc's `ioctl`. */
export function isIoctlReplaced(): boolean {
  system ??= loadSystem();
  const { koffi, libc } = system;
  try {
    isReplaced ??= koffi.address(libc.symbol('ioctl')) !== koffi.address(koffi.load('libc.so.6').symbol('ioctl'));
  } catch {
    // Android's libc has another name.
    isReplaced = false;
  }
  return isReplaced;
}

function declare(name: Name): Native {
  system ??= loadSystem();
  const [result, ...parameters] = signatures[name];
  try {
    return system.libc.func(name, result, parameters) as Native;
  } catch (error) {
    if (name !== 'mmap64') throw error;
    // musl has only `mmap`, whose offset always has 64 bits.
    return system.libc.func('mmap', result, parameters) as Native;
  }
}

/**
 * A libc function, declared on first use. koffi aborts the process if a worker is terminated during a declaration, so a
 * worker makes them all in its first call.
 */
export function native(name: Name): Native {
  if (!declared[name]) {
    for (const each of isMainThread ? [name] : (Object.keys(signatures) as Name[])) declared[each] = declare(each);
  }
  return declared[name] as Native;
}

/** Calls on this thread, again after a signal. Gives the result, or minus the error number. */
export function syscallSync(name: Name, ...args: Argument[]): number {
  for (;;) {
    const result = native(name)(...args);
    if (result >= 0) return result;
    const errno = koffi().errno();
    if (errno !== EINTR) return -errno;
  }
}

// koffi throws when too many calls are under way, so the rest wait here.
const MAX_CALLS = 32;
const waiting: (() => void)[] = [];
let underWay = 0;

/** Calls once on a pool thread. The closure keeps `args` alive until the call is back. */
export async function syscallOnce(name: Name, ...args: Argument[]): Promise<number> {
  if (underWay < MAX_CALLS) underWay++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await new Promise((resolve, reject) => {
      native(name).async(...args, (error, result) => {
        if (error) reject(error);
        else resolve(result >= 0 ? result : -koffi().errno());
      });
    });
  } finally {
    const next = waiting.shift();
    if (next) next();
    else underWay--;
  }
}

/** Like `syscallSync`, on a pool thread. */
export async function syscall(name: Name, ...args: Argument[]): Promise<number> {
  for (;;) {
    const result = await syscallOnce(name, ...args);
    if (result !== -EINTR) return result;
  }
}

/** Passes a result on, or throws the failure that it stands for. */
export function checked(result: number, syscall: string, path?: string): number {
  if (result < 0) throw new V4L2Error({ code: codeOf(-result), syscall, path });
  return result;
}

/** The descriptor of a new socket that is connected to nothing. */
export function unixSocket(): number {
  return checked(syscallSync('socket', AF_UNIX, SOCK_STREAM | O_CLOEXEC, 0), 'socket');
}
