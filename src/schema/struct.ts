import { type Composite, checkFields, type Fields, type Member, membersOf } from './members.js';
import { Misfit, within } from './misfit.js';
import type { Extent, Pointees } from './pointees.js';
import { alignUp, type Codec, defineType } from './type.js';
import type { UnionCodec } from './union.js';

interface Field extends Member {
  readonly offset: number;
}

function place(members: Member[], packed: boolean): { fields: Field[]; size: number; align: number } {
  let end = 0;
  const fields = members.map((member) => {
    const offset = packed ? end : alignUp(end, member.codec.align);
    end = offset + member.codec.size;
    return { ...member, offset };
  });
  const align = packed ? 1 : Math.max(1, ...members.map(({ codec }) => codec.align));
  return { fields, size: alignUp(end, align), align };
}

function writeField(field: Field, view: DataView, base: number, value: unknown, pointees: Pointees): void {
  try {
    field.codec.write(view, base + field.offset, value, pointees);
  } catch (failure) {
    throw within(`.${field.name}`, failure);
  }
}

function layOut(members: Member[], packed: boolean): Codec {
  const { fields, size, align } = place(members, packed);
  const named = fields.filter(({ role }) => role === 'named');
  const unions = fields
    .filter(({ role }) => role === 'anonymous')
    .map(({ codec, offset }) => ({ codec: codec as UnionCodec, offset }));
  const known = [...named.map(({ name }) => name), ...unions.flatMap(({ codec }) => codec.names)];
  const blank = Object.fromEntries(known.map((name) => [name, undefined]));

  /** Fills in or checks the count of a pointer, so that the callee stays within its block. False if it is not ours. */
  const settle = (extent: Extent, isGiven: boolean, view: DataView, base: number, pointees: Pointees): boolean => {
    const field = named.find(({ name }) => name === extent.countField);
    if (!field) return false;
    if (!isGiven) writeField(field, view, base, extent.capacity, pointees);
    const count = field.codec.read(view, base + field.offset, pointees) as number;
    if (count >= 0 && count <= extent.capacity) return true;
    throw within(`.${field.name}`, new Misfit(RangeError, `is ${count}, but its pointer leads to ${extent.capacity}`));
  };

  return {
    size,
    align,
    offsets: Object.fromEntries(
      fields.flatMap(({ name, role, codec, offset }) =>
        (role === 'anonymous' ? Object.keys(codec.offsets ?? {}) : [name]).map((key) => [key, offset]),
      ),
    ),
    read(view, base, pointees) {
      const value: Record<string, unknown> = { ...blank };
      for (const { name, codec, offset } of named) value[name] = codec.read(view, base + offset, pointees);
      for (const { codec, offset } of unions) codec.readInto(value, view, base + offset, pointees);
      return value;
    },
    write(view, base, value, pointees) {
      const source = checkFields(value, known);
      const outerExtents = pointees.extents.length;
      const given = named.filter((field) => {
        const member = source[field.name];
        if (member !== undefined) writeField(field, view, base, member, pointees);
        return member !== undefined;
      });
      for (const { codec, offset } of unions) codec.writeFrom(source, view, base + offset, pointees);
      for (const extent of pointees.extents.splice(outerExtents)) {
        const isGiven = given.some(({ name }) => name === extent.countField);
        if (!settle(extent, isGiven, view, base, pointees)) pointees.extents.push(extent);
      }
    },
  };
}

/** Declares a C struct. `packed` is `__attribute__((packed))`: no padding, and no alignment of its own. */
export function struct<F extends Fields>(fields: F, options: { packed?: boolean } = {}): Composite<F> {
  return { codec: defineType((abi) => layOut(membersOf(fields, abi), options.packed ?? false)).codec, fields };
}
