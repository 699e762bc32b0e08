import { endianness } from 'node:os';
import { abiNamed, isAbiName } from '../schema/abi.js';
import { isForced } from './environment.js';
import { V4L2Error } from './errors/error.js';
import type { AbiChoice } from './seam.js';

let choice: AbiChoice | undefined;

export function unsupported(reason: string, cause?: unknown): V4L2Error {
  return new V4L2Error({ code: 'ENOTSUP', syscall: 'open', reason, cause });
}

/** The ABI of this process, shared by all its devices. Throws where there can be no V4L2. */
export function hostAbi(): AbiChoice {
  if (choice) return choice;
  const { platform, arch } = process;
  if (platform !== 'linux' && platform !== 'android') {
    throw unsupported(`V4L2 exists only on Linux, and this is ${platform}; develop with v4l2-ffi/virtual here`);
  }
  if (!isAbiName(arch) || endianness() !== 'LE') {
    throw unsupported(`the kernel's struct layout on this processor (${arch}, ${endianness()}) is not known`);
  }
  const time64 = `${arch}-time64`;
  choice =
    isAbiName(time64) && !isForced('TIME32')
      ? { current: abiNamed(time64), fallback: abiNamed(arch) }
      : { current: abiNamed(arch) };
  return choice;
}
