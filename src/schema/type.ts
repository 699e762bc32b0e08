import type { Abi } from './abi.js';
import type { Pointees } from './pointees.js';

/** A C type. It decodes to `Out` and encodes from `In`. */
export interface Type<Out = unknown, In = Out> {
  /** Carries the two types for the compiler. Never set. */
  readonly shape?: { readonly out: Out; readonly in: In };
  /** @internal */
  codec(abi: Abi): Codec;
}

/** The value that a type decodes to. */
export type Decoded<T extends Type> = NonNullable<T['shape']>['out'];

/** The values that a type encodes from. Fields that are left out become zero. */
export type Encodable<T extends Type> = NonNullable<T['shape']>['in'];

/** A type laid out for one ABI. `write` expects zeroed bytes, and throws a `Misfit`. */
export interface Codec {
  readonly size: number;
  readonly align: number;
  /** Where each member of a struct or union starts. */
  readonly offsets?: Readonly<Record<string, number>>;
  read(view: DataView, offset: number, pointees: Pointees): unknown;
  write(view: DataView, offset: number, value: unknown, pointees: Pointees): void;
}

/** Makes a type that is laid out on first use, once an ABI, so that declaring one costs next to nothing. */
export function defineType<Out, In = Out>(layOut: (abi: Abi) => Codec): Type<Out, In> {
  let codecs: Map<Abi, Codec> | undefined;
  return {
    codec(abi) {
      codecs ??= new Map();
      let codec = codecs.get(abi);
      if (!codec) {
        codec = layOut(abi);
        codecs.set(abi, codec);
      }
      return codec;
    },
  };
}

export function alignUp(offset: number, align: number): number {
  return Math.ceil(offset / align) * align;
}

export function bytesAt(view: DataView, offset: number, length: number): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset + offset, length);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function checkLength(length: number): void {
  if (!Number.isSafeInteger(length) || length < 0) {
    throw new RangeError(`A length must be a whole number, not ${String(length)}`);
  }
}
