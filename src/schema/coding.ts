import { type Abi, type AbiName, abiNamed } from './abi.js';
import { Misfit } from './misfit.js';
import { Pointees } from './pointees.js';
import { type Codec, type Decoded, type Encodable, type Type, viewOf } from './type.js';

/** The size of a type in bytes, and where each of its members starts. */
export interface Layout {
  size: number;
  offsets: Record<string, number>;
}

/** Lays a type out for an ABI. */
export function layoutOf(type: Type, abi: AbiName): Layout {
  const { size, offsets } = type.codec(abiNamed(abi));
  return { size, offsets: { ...offsets } };
}

/** For values that go to no call, where a pointer would lead nowhere. */
const noPointees = new Pointees(() => {
  throw new TypeError('A pointer can be encoded only for a call, which keeps its memory alive');
});

/** Writes `value` into zeroed bytes. One that does not fit is a TypeError or RangeError that names its field. */
export function writeValue(codec: Codec, view: DataView, value: unknown, pointees: Pointees): void {
  try {
    if (value !== undefined) codec.write(view, 0, value, pointees);
  } catch (failure) {
    throw failure instanceof Misfit ? failure.toError() : failure;
  }
  const [extent] = pointees.extents.splice(0);
  if (extent) throw new TypeError(`No struct around a pointer has its count field, ${extent.countField}`);
}

export function encodeWith(type: Type, value: unknown, abi: Abi, pointees = noPointees): Uint8Array {
  const codec = type.codec(abi);
  const view = new DataView(new ArrayBuffer(codec.size));
  writeValue(codec, view, value, pointees);
  return new Uint8Array(view.buffer);
}

export function decodeWith<T extends Type>(type: T, bytes: Uint8Array, abi: Abi, pointees = noPointees): Decoded<T> {
  const codec = type.codec(abi);
  if (!(bytes instanceof Uint8Array)) throw new TypeError('The bytes to decode must be a Uint8Array');
  if (bytes.length < codec.size) throw new RangeError(`The type takes ${codec.size} bytes, but got ${bytes.length}`);
  return codec.read(viewOf(bytes), 0, pointees);
}

/** The bytes of a value on an ABI. Reserved fields, padding and fields left out are zero. */
export function encode<T extends Type>(type: T, value: Encodable<T>, abi: AbiName): Uint8Array {
  return encodeWith(type, value, abiNamed(abi));
}

/** The value at the start of `bytes`. Any bytes decode, and pointers decode to null. */
export function decode<T extends Type>(type: T, bytes: Uint8Array, abi: AbiName): Decoded<T> {
  return decodeWith(type, bytes, abiNamed(abi));
}
