import type { Abi } from '../schema/abi.js';
import { writeValue } from '../schema/coding.js';
import { Pointees } from '../schema/pointees.js';
import { type Request, requestNumber } from '../schema/request.js';
import type { Codec, Decoded, Encodable, Type } from '../schema/type.js';
import * as ioctls from '../uapi/videodev2/ioctls.js';
import { codeOf, ENOTTY } from './errors/errno.js';
import { V4L2Error } from './errors/error.js';
import type { Port } from './seam.js';

/** A request's name in the header. A vendor's has none, so it goes by its group and number. */
function requestName(request: Request): string {
  const [name] = Object.entries(ioctls).find(([, known]) => known === request) ?? [];
  return request.name ?? name ?? `ioctl '${request.group}' ${request.number}`;
}

export function ioctlError(request: Request, errno: number, path?: string): V4L2Error {
  return new V4L2Error({ code: codeOf(errno), syscall: 'ioctl', ioctl: requestName(request), path });
}

/** A request with its argument in bytes, which can be sent any number of times. */
export class Call<T extends Type = Type> {
  readonly abi: Abi;
  readonly view: DataView;
  /** What the last sending answered: 0 or an error number. */
  errno = 0;
  pointees: Pointees;
  readonly #port: Port;
  readonly #number: number;
  readonly #codec: Codec;
  readonly #bytes: Uint8Array;

  constructor(
    port: Port,
    readonly request: Request<T>,
    value?: Encodable<T>,
    abi = port.abi.current,
  ) {
    this.abi = abi;
    this.#port = port;
    this.#number = requestNumber(request, abi);
    this.#codec = request.type.codec(abi);
    this.view = new DataView(new ArrayBuffer(this.#codec.size));
    this.#bytes = new Uint8Array(this.view.buffer);
    this.pointees = new Pointees(port.addressOf);
    writeValue(this.#codec, this.view, value, this.pointees);
  }

  /** Puts another argument into the same bytes, which is much cheaper than a new call. */
  reload(value?: Encodable<T>): void {
    if (!this.pointees.isEmpty) this.pointees = new Pointees(this.#port.addressOf);
    this.#bytes.fill(0);
    writeValue(this.#codec, this.view, value, this.pointees);
  }

  sendSync(): number {
    this.errno = this.#port.ioctlSync(this.#number, this.#bytes, this.pointees);
    return this.errno;
  }

  async send(): Promise<number> {
    this.errno = await this.#port.ioctl(this.#number, this.#bytes, this.pointees);
    return this.errno;
  }

  /** The argument as it now stands, whether or not the call succeeded. */
  decode(): Decoded<T> {
    return this.#codec.read(this.view, 0, this.pointees);
  }

  result(path?: string): Decoded<T> {
    if (this.errno !== 0) throw ioctlError(this.request, this.errno, path);
    return this.decode();
  }

  /** The same call with 32-bit time, if the kernel may have refused this one for its 64-bit time. */
  forOlderKernel(value?: Encodable<T>): Call<T> | undefined {
    const { fallback } = this.#port.abi;
    if (this.errno !== ENOTTY || !fallback || requestNumber(this.request, fallback) === this.#number) return undefined;
    return new Call(this.#port, this.request, value, fallback);
  }
}

/** Keeps to the older layout from now on, if the kernel knew it. */
function settleAbi<T extends Type>(port: Port, retry: Call<T>): Call<T> {
  if (retry.errno !== ENOTTY) port.abi.current = retry.abi;
  return retry;
}

/** Sends on this thread, in the layout that the kernel knows, and gives the call that was answered. */
export function exchangeSync<T extends Type>(port: Port, call: Call<T>, value?: Encodable<T>): Call<T> {
  const retry = call.sendSync() === 0 ? undefined : call.forOlderKernel(value);
  retry?.sendSync();
  return retry ? settleAbi(port, retry) : call;
}

/** Like `exchangeSync`, off the event loop. */
export async function exchange<T extends Type>(port: Port, call: Call<T>, value?: Encodable<T>): Promise<Call<T>> {
  const retry = (await call.send()) === 0 ? undefined : call.forOlderKernel(value);
  await retry?.send();
  return retry ? settleAbi(port, retry) : call;
}
