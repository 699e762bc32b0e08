import type { Abi } from './abi.js';
import { readElements, writeElements } from './arrays.js';
import { wrongType } from './misfit.js';
import type { Pointees } from './pointees.js';
import { u64, ulong } from './scalars.js';
import { type Decoded, defineType, type Encodable, type Type, viewOf } from './type.js';

const pointers = new WeakSet<Type>();

export function isPointer(type: Type): boolean {
  return pointers.has(type);
}

interface Target {
  load(block: Uint8Array, pointees: Pointees): object;
  store(value: unknown, pointees: Pointees): { address: bigint; capacity: number };
}

function definePointer<Out, In>(holder: Type, countField: string, targetOn: (abi: Abi) => Target): Type<Out, In> {
  const type = defineType<Out, In>((abi) => {
    const word = holder.codec(abi);
    const target = targetOn(abi);
    return {
      size: word.size,
      align: word.align,
      read(view, offset, pointees) {
        const address = word.read(view, offset, pointees) as bigint;
        const block = pointees.at(address);
        if (!block) return null;
        const value = target.load(block, pointees);
        pointees.remember(value, address);
        return value;
      },
      write(view, offset, value, pointees) {
        if (value === null) return;
        const { address, capacity } = target.store(value, pointees);
        word.write(view, offset, address, pointees);
        pointees.extents.push({ countField, capacity });
      },
    };
  });
  pointers.add(type);
  return type;
}

/**
 * `T *name`, given as an array. `countField` names the field of the enclosing struct that holds its length: left
 * out, it is filled in, and it may not exceed the array. The result of a call has the array as the driver left it.
 */
export function pointer<T extends Type>(
  element: T,
  countField: string,
): Type<Decoded<T>[] | null, readonly Encodable<T>[] | null> {
  return definePointer(ulong, countField, elementsOf(element));
}

/** Like `pointer`, with the address in a `__u64` on every ABI. */
export function pointer64<T extends Type>(
  element: T,
  countField: string,
): Type<Decoded<T>[] | null, readonly Encodable<T>[] | null> {
  return definePointer(u64, countField, elementsOf(element));
}

function elementsOf(element: Type): (abi: Abi) => Target {
  return (abi) => {
    const item = element.codec(abi);
    return {
      load: (block, pointees) => readElements(item, viewOf(block), 0, Math.floor(block.length / item.size), pointees),
      store(values, pointees) {
        if (!Array.isArray(values)) throw wrongType('an array or null', values);
        const elements = [...values];
        const { address, block } = pointees.place(values, elements.length * item.size);
        writeElements(item, viewOf(block.fill(0)), 0, elements, pointees);
        return { address, capacity: elements.length };
      },
    };
  };
}

/** `void *name`, given as bytes. Like `pointer`, with `countField` counting units of `unit` bytes. */
export function bytePointer(countField: string, unit = 1): Type<Uint8Array | null> {
  return definePointer(ulong, countField, () => ({
    load: (block) => block,
    store(value, pointees) {
      if (!(value instanceof Uint8Array)) throw wrongType('a Uint8Array or null', value);
      const { address, block } = pointees.place(value, value.length);
      block.set(value);
      return { address, capacity: Math.floor(block.length / unit) };
    },
  }));
}
