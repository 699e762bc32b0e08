import { inspect, types } from 'node:util';

/** Every size and offset stays a positive 32-bit integer, in the loops here and in libyuv. */
export const MAX_BYTES = 2 ** 31 - 1;
const MAX_SIDE = 65535;
const MAX_PIXELS = 2 ** 28;

export function describeValue(value: unknown): string {
  return inspect(value, { depth: -1, maxArrayLength: 0, maxStringLength: 40, breakLength: Infinity });
}

export function checkObject(name: string, value: unknown): void {
  if (typeof value !== 'object' || value === null) {
    throw new TypeError(`${name} must be an object, not ${describeValue(value)}`);
  }
}

export function checkInteger(name: string, value: unknown, min: number, max: number): number {
  if (typeof value !== 'number') throw new TypeError(`${name} must be a number, not ${describeValue(value)}`);
  if (!Number.isInteger(value) || value < min || value > max) {
    throw new RangeError(`${name} must be an integer from ${min} to ${max}, not ${value}`);
  }
  return value;
}

export function checkSize(width: number, height: number): void {
  if (checkInteger('width', width, 1, MAX_SIDE) * checkInteger('height', height, 1, MAX_SIDE) > MAX_PIXELS) {
    throw new RangeError(`${width}x${height} is more than the ${MAX_PIXELS} pixels that can be converted`);
  }
}

/** Gives a plain view of the same memory, whose length the engine vouches for whatever a subclass claims. */
export function checkBytes(name: string, value: unknown): Uint8Array {
  if (!types.isUint8Array(value) && !types.isUint8ClampedArray(value)) {
    throw new TypeError(`${name} must be a Uint8Array or Uint8ClampedArray, not ${describeValue(value)}`);
  }
  if (value.length === 0) throw new RangeError(`${name} is empty, or its memory has been transferred`);
  return new Uint8Array(value.buffer, value.byteOffset, value.length);
}

function overlap(a: Uint8Array, b: Uint8Array): boolean {
  return a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.length && b.byteOffset < a.byteOffset + a.length;
}

/** Gives exactly `size` bytes for a result: the start of `options.into`, or new memory. */
export function resultBytes(options: { into?: unknown }, size: number, sources: readonly Uint8Array[]): Uint8Array {
  checkObject('options', options);
  if (ArrayBuffer.isView(options)) throw new TypeError('Pass the memory for the result as { into }');
  const { into } = options;
  if (into === undefined) return new Uint8Array(size);
  const bytes = checkBytes('into', into).subarray(0, size);
  if (bytes.length < size) throw new RangeError(`into has ${bytes.length} bytes, but the result needs ${size}`);
  if (sources.some((source) => overlap(source, bytes))) {
    throw new RangeError('into overlaps the source: a picture cannot be converted in place');
  }
  return bytes;
}
