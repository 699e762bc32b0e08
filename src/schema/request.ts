import { type Abi, type AbiName, abiNamed } from './abi.js';
import { struct } from './struct.js';
import type { Type } from './type.js';

/** An ioctl: what its number is made of, and the type of its argument. */
export interface IoctlRequest<T extends Type = Type> {
  /** As the caller sees it: `read` means that the driver fills in the argument. */
  readonly direction: 'none' | 'read' | 'write' | 'readWrite';
  /** The character that a family of ioctls shares: `'V'` for V4L2. */
  readonly group: string;
  readonly number: number;
  readonly type: T;
  /** @internal */
  readonly name?: string;
}

export type { IoctlRequest as Request };

function request<T extends Type>(
  direction: IoctlRequest['direction'],
  number: number,
  type: T,
  group: string,
): IoctlRequest<T> {
  if (!Number.isInteger(number) || number < 0 || number > 255) {
    throw new RangeError(`An ioctl's number must be an integer from 0 to 255, not ${String(number)}`);
  }
  if (typeof group !== 'string' || group.length !== 1 || group.charCodeAt(0) > 255) {
    throw new RangeError("An ioctl's group must be one character, such as 'V'");
  }
  if (typeof type?.codec !== 'function') throw new TypeError("An ioctl's argument must be a type, such as a struct()");
  return { direction, group, number, type };
}

/** `_IO`: an ioctl with no argument. */
export function noData(number: number, group = 'V'): IoctlRequest<Type<object, never>> {
  return request('none', number, { codec: struct({}).codec }, group);
}

/** `_IOR`: the driver fills in the argument. */
export function readOnly<T extends Type>(number: number, type: T, group = 'V'): IoctlRequest<T> {
  return request('read', number, type, group);
}

/** `_IOW`: the driver takes the argument. */
export function writeOnly<T extends Type>(number: number, type: T, group = 'V'): IoctlRequest<T> {
  return request('write', number, type, group);
}

/** `_IOWR`: the driver takes the argument and changes it. */
export function readWrite<T extends Type>(number: number, type: T, group = 'V'): IoctlRequest<T> {
  return request('readWrite', number, type, group);
}

/** Gives a request the name that errors call it by, so that whatever reports them need not load its header. */
export function named<T extends Type>(name: string, unnamed: IoctlRequest<T>): IoctlRequest<T> {
  return { ...unnamed, name };
}

export function requestNumber({ direction, group, number, type }: IoctlRequest, abi: Abi): number {
  const { directionBits: bits, directionShift } = abi;
  const { size } = type.codec(abi);
  if (size >= 2 ** (directionShift - 16))
    throw new RangeError(`An argument of ${size} bytes is too large for an ioctl`);
  const way = direction === 'readWrite' ? bits.read | bits.write : bits[direction];
  return ((way << directionShift) | (size << 16) | (group.charCodeAt(0) << 8) | number) >>> 0;
}

/** The number that `ioctl(2)` takes for a request on an ABI. */
export function requestOf(request: IoctlRequest, abi: AbiName): number {
  return requestNumber(request, abiNamed(abi));
}
