import type { Decoded, Encodable, Request, Type } from '../schema/index.js';
import { show } from '../schema/misfit.js';
import { Call, exchange, exchangeSync } from './call.js';
import { KernelPort } from './kernel.js';

function checkDescriptor(fd: number): void {
  if (typeof fd !== 'number') throw new TypeError(`fd must be a number, not ${show(fd)}`);
  if (fd < 0 || (fd | 0) !== fd) throw new RangeError(`fd must be an open file descriptor, not ${fd}`);
}

export function checkRequest(request: Request): void {
  if (typeof request?.type?.codec !== 'function') {
    throw new TypeError(
      `request must be a VIDIOC_ request or be made by readWrite() or the like, not ${show(request)}`,
    );
  }
}

/** Sends a request off the event loop. Resolves to its argument as the driver left it; `fields` is not changed. */
export async function ioctl<T extends Type>(
  fd: number,
  request: Request<T>,
  fields?: Encodable<T>,
): Promise<Decoded<T>> {
  checkDescriptor(fd);
  checkRequest(request);
  const port = new KernelPort(fd);
  return (await exchange(port, new Call(port, request, fields), fields)).result();
}

/** The last call of each request, kept because making its buffer costs more than the system call. */
const lastCalls = new WeakMap<Request, { port: KernelPort; call: Call; isInUse: boolean }>();

/** Like `ioctl`, on this thread. Use it only for requests that do not wait for hardware. */
export function ioctlSync<T extends Type>(fd: number, request: Request<T>, fields?: Encodable<T>): Decoded<T> {
  checkDescriptor(fd);
  let last = lastCalls.get(request);
  // A getter in `fields` may itself make this call.
  if (!last || last.isInUse || last.call.abi !== last.port.abi.current) {
    checkRequest(request);
    const port = new KernelPort(fd);
    last = { port, call: new Call(port, request), isInUse: false };
    lastCalls.set(request, last);
  }
  last.isInUse = true;
  try {
    last.call.reload(fields);
    last.port.fd = fd;
    return exchangeSync(last.port, last.call, fields).result();
  } finally {
    last.isInUse = false;
  }
}
