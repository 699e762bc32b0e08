import { Misfit, within, wrongType } from './misfit.js';
import type { Pointees } from './pointees.js';
import { bytesAt, type Codec, checkLength, type Decoded, defineType, type Encodable, type Type } from './type.js';

export function readElements(
  item: Codec,
  view: DataView,
  offset: number,
  count: number,
  pointees: Pointees,
): unknown[] {
  return Array.from({ length: count }, (_, index) => item.read(view, offset + index * item.size, pointees));
}

export function writeElements(
  item: Codec,
  view: DataView,
  offset: number,
  values: unknown[],
  pointees: Pointees,
): void {
  for (const [index, value] of values.entries()) {
    try {
      item.write(view, offset + index * item.size, value, pointees);
    } catch (failure) {
      throw within(`[${index}]`, failure);
    }
  }
}

function checkRoom(given: number, room: number, unit: string): void {
  if (given > room) throw new Misfit(RangeError, `holds at most ${room} ${unit}, not ${given}`);
}

/** `T name[length]`. A shorter array leaves the rest zero. */
export function array<T extends Type>(element: T, length: number): Type<Decoded<T>[], readonly Encodable<T>[]> {
  checkLength(length);
  return defineType((abi) => {
    const item = element.codec(abi);
    return {
      size: item.size * length,
      align: item.align,
      read: (view, offset, pointees) => readElements(item, view, offset, length, pointees),
      write(view, offset, values, pointees) {
        if (!Array.isArray(values)) throw wrongType('an array', values);
        checkRoom(values.length, length, 'elements');
        writeElements(item, view, offset, values, pointees);
      },
    };
  });
}

/** `__u8 name[length]` that holds binary data. */
export function bytes(length: number): Type<Uint8Array> {
  checkLength(length);
  return defineType(() => ({
    size: length,
    align: 1,
    read: (view, offset) => bytesAt(view, offset, length).slice(),
    write(view, offset, value) {
      if (!(value instanceof Uint8Array)) throw wrongType('a Uint8Array', value);
      checkRoom(value.length, length, 'bytes');
      bytesAt(view, offset, length).set(value);
    },
  }));
}

/** The UTF-8 text in `field` up to its first NUL, if any. A character that the driver cut in half is left out. */
export function decodeText(field: Uint8Array): string {
  const end = field.indexOf(0);
  // As a stream, the decoder holds back an unfinished last character rather than replacing it.
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(end < 0 ? field : field.subarray(0, end), {
    stream: true,
  });
}

/** `char name[length]` that holds UTF-8 text, which may fill it and have no NUL. */
export function text(length: number): Type<string> {
  checkLength(length);
  return defineType(() => {
    // Making a string costs more than a system call, and a field mostly says what it said last time.
    const last = new DataView(new ArrayBuffer(length));
    let lastText = '';
    const isUnchanged = (view: DataView, offset: number): boolean => {
      let at = 0;
      for (; at + 4 <= length; at += 4) {
        const word = view.getInt32(offset + at, true);
        if (word !== last.getInt32(at, true)) return false;
        if (word === 0) return true;
      }
      return at === length;
    };
    return {
      size: length,
      align: 1,
      read(view, offset) {
        if (!isUnchanged(view, offset)) {
          const field = bytesAt(view, offset, length);
          bytesAt(last, 0, length).set(field);
          lastText = decodeText(field);
        }
        return lastText;
      },
      write(view, offset, value) {
        if (typeof value !== 'string') throw wrongType('a string', value);
        if (value.includes('\0')) throw new Misfit(RangeError, 'must not contain a NUL character');
        const encoded = Buffer.from(value);
        checkRoom(encoded.length, length, 'bytes');
        bytesAt(view, offset, length).set(encoded);
      },
    };
  });
}
