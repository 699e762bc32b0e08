import { inspect, types } from 'node:util';
import { checkOptions, integer } from '../model/arguments.js';
import { checkHeld } from '../model/ownership.js';

/** Every size and offset stays a positive 32-bit integer, in the loops here and in libyuv. */
export const MAX_BYTES = 2 ** 31 - 1;
/** The most pixels in a row or a column. */
export const MAX_SIDE = 65535;
const MAX_PIXELS = 2 ** 28;

/** A value for a message, without the contents of an object, which may be a whole picture. */
export function describeValue(value: unknown): string {
  return inspect(value, { depth: -1, maxArrayLength: 0, maxStringLength: 40, breakLength: Infinity });
}

/** Refuses anything but an object, and a promise of one. */
export function checkObject(name: string, value: unknown): void {
  if (typeof value !== 'object' || value === null) {
    throw new TypeError(`${name} must be an object, not ${describeValue(value)}`);
  }
  if (typeof (value as PromiseLike<unknown>).then === 'function') {
    throw new TypeError(`${name} is a promise: await it first`);
  }
}

/** Refuses what is no frame, and a zero-copy frame whose memory the driver may be writing to again. */
export function checkFrame(frame: object): void {
  checkObject('frame', frame);
  checkHeld(frame);
}

/** Checks the names of the options, and reads each once, so that no getter runs in the middle of a conversion. */
export function readOptions<T extends object>(options: T, known: readonly (keyof T)[]): T {
  if (ArrayBuffer.isView(options)) throw new TypeError('Pass the memory for the result as { into }');
  checkObject('options', options);
  checkOptions(options, 'options', known);
  const values = {} as T;
  for (const name of known) values[name] = options[name];
  return values;
}

/** Refuses a value that is not among `choices`: with a `RangeError` if it is of their type, else a `TypeError`. */
export function checkChoice<T>(name: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  const Fault = typeof value === typeof choices[0] ? RangeError : TypeError;
  throw new Fault(`${name} must be one of ${choices.map(describeValue).join(', ')}, not ${describeValue(value)}`);
}

/** Refuses a picture that is empty or past the limits. */
export function checkSize(width: number, height: number): void {
  if (integer(width, 'width', 1, MAX_SIDE) * integer(height, 'height', 1, MAX_SIDE) > MAX_PIXELS) {
    throw new RangeError(`${width}x${height} is more than the ${MAX_PIXELS} pixels that can be converted`);
  }
}

/** Gives a plain view of the same memory, whose length the engine vouches for whatever a subclass claims. */
export function checkBytes(name: string, value: unknown): Uint8Array {
  if (!types.isUint8Array(value) && !types.isUint8ClampedArray(value)) {
    throw new TypeError(`${name} must be a Uint8Array or Uint8ClampedArray, not ${describeValue(value)}`);
  }
  checkHeld(value);
  if (value.length === 0) throw new RangeError(`${name} is empty, or its memory has been transferred`);
  return new Uint8Array(value.buffer, value.byteOffset, value.length);
}

/** Gives a plain view of the same floats, as `checkBytes` does of bytes. */
export function checkFloats(name: string, value: unknown): Float32Array {
  if (!types.isFloat32Array(value)) throw new TypeError(`${name} must be a Float32Array, not ${describeValue(value)}`);
  if (value.length === 0) throw new RangeError(`${name} is empty, or its memory has been transferred`);
  return new Float32Array(value.buffer, value.byteOffset, value.length);
}

function overlap(a: Uint8Array, b: Uint8Array): boolean {
  return a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.length && b.byteOffset < a.byteOffset + a.length;
}

/** Gives exactly `size` bytes for a result: the start of `into`, or new memory. */
export function resultBytes(into: unknown, size: number, sources: readonly Uint8Array[]): Uint8Array {
  if (into === undefined) return new Uint8Array(size);
  const bytes = checkBytes('into', into).subarray(0, size);
  if (bytes.length < size) throw new RangeError(`into has ${bytes.length} bytes, but the result needs ${size}`);
  if (sources.some((source) => overlap(source, bytes))) {
    throw new RangeError('into overlaps the source: a picture cannot be converted in place');
  }
  return bytes;
}
