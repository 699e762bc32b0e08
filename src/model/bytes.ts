import { types } from 'node:util';

/** A `Uint8Array` that `Blob` and `Response` accept, spelled so that every version of TypeScript reads it. */
export type OwnedBytes = ReturnType<Uint8Array['slice']>;

/** Whether a value is bytes. Pixels come as a `Uint8ClampedArray`, which serves wherever bytes are only read. */
export function isBytes(value: unknown): value is Uint8Array | Uint8ClampedArray {
  return types.isUint8Array(value) || types.isUint8ClampedArray(value);
}
