import type { Abi } from './abi.js';
import { Misfit, show, wrongType } from './misfit.js';
import { type Codec, defineType, type Type } from './type.js';

function outOfRange(value: unknown, min: number | bigint, max: number | bigint): Misfit {
  return new Misfit(RangeError, `must be an integer from ${min} to ${max}, not ${show(value)}`);
}

function narrow(
  size: number,
  signed: boolean,
  read: (view: DataView, offset: number) => number,
  store: (view: DataView, offset: number, value: number) => void,
): Type<number> {
  const min = signed ? -(2 ** (size * 8 - 1)) : 0;
  const max = min + 2 ** (size * 8) - 1;
  return defineType(() => ({
    size,
    align: size,
    read,
    write(view, offset, value) {
      if (typeof value !== 'number') throw wrongType('a number', value);
      if (!Number.isInteger(value) || value < min || value > max) throw outOfRange(value, min, max);
      store(view, offset, value);
    },
  }));
}

/** An integer that may have 64 bits. It is a bigint on every ABI, so that code need not tell them apart. */
function wide(signed: boolean, sizeOn: (abi: Abi) => 4 | 8): Type<bigint, bigint | number> {
  return defineType((abi): Codec => {
    const size = sizeOn(abi);
    const bits = size * 8;
    const min = signed ? -(1n << BigInt(bits - 1)) : 0n;
    const max = min + (1n << BigInt(bits)) - 1n;
    return {
      size,
      align: size === 8 ? abi.int64Align : 4,
      read(view, offset) {
        const raw = size === 8 ? view.getBigUint64(offset, true) : BigInt(view.getUint32(offset, true));
        return signed ? BigInt.asIntN(bits, raw) : raw;
      },
      write(view, offset, value) {
        if (typeof value !== 'bigint' && typeof value !== 'number') throw wrongType('a bigint or a number', value);
        if (value < min || value > max || (typeof value === 'number' && !Number.isInteger(value))) {
          throw outOfRange(value, min, max);
        }
        if (typeof value === 'number' && !Number.isSafeInteger(value)) {
          throw new Misfit(RangeError, `must be a bigint to be exact, not the number ${value}`);
        }
        if (size === 8) view.setBigUint64(offset, BigInt(value), true);
        else view.setUint32(offset, Number(value), true);
      },
    };
  });
}

const store8 = (view: DataView, offset: number, value: number): void => view.setUint8(offset, value);
const store16 = (view: DataView, offset: number, value: number): void => view.setUint16(offset, value, true);
const store32 = (view: DataView, offset: number, value: number): void => view.setUint32(offset, value, true);

/** `__u8`. */
export const u8 = narrow(1, false, (view, offset) => view.getUint8(offset), store8);
/** `__s8`. */
export const s8 = narrow(1, true, (view, offset) => view.getInt8(offset), store8);
/** `__u16`. */
export const u16 = narrow(2, false, (view, offset) => view.getUint16(offset, true), store16);
/** `__s16`. */
export const s16 = narrow(2, true, (view, offset) => view.getInt16(offset, true), store16);
/** `__u32`. */
export const u32 = narrow(4, false, (view, offset) => view.getUint32(offset, true), store32);
/** `__s32` and `int`. */
export const s32 = narrow(4, true, (view, offset) => view.getInt32(offset, true), store32);
/** `__u64`, as a bigint. */
export const u64 = wide(false, () => 8);
/** `__s64`, as a bigint. */
export const s64 = wide(true, () => 8);
/** `long`, as a bigint. */
export const long = wide(true, (abi) => abi.longSize);
/** `unsigned long`, as a bigint. It also holds a bare address. */
export const ulong = wide(false, (abi) => abi.longSize);
/** A field of `timeval` or `timespec`, as a bigint. */
export const time_t = wide(true, (abi) => abi.timeSize);
