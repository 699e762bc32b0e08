import { isDeepStrictEqual } from 'node:util';
import { type Composite, checkFields, type Fields, type Member, membersOf } from './members.js';
import { Misfit, within } from './misfit.js';
import type { Pointees } from './pointees.js';
import { isPointer } from './pointers.js';
import { alignUp, bytesAt, type Codec, defineType } from './type.js';

/** A union's codec can also work on the object of the struct around it, for when it is anonymous. */
export interface UnionCodec extends Codec {
  readonly names: readonly string[];
  readInto(target: Record<string, unknown>, view: DataView, offset: number, pointees: Pointees): void;
  writeFrom(source: Record<string, unknown>, view: DataView, offset: number, pointees: Pointees): void;
}

function writeMember(member: Member, view: DataView, offset: number, value: unknown, pointees: Pointees): void {
  try {
    bytesAt(view, offset, member.codec.size).fill(0);
    member.codec.write(view, offset, value, pointees);
  } catch (failure) {
    throw within(`.${member.name}`, failure);
  }
}

function layOut(all: Member[]): UnionCodec {
  const align = Math.max(1, ...all.map(({ codec }) => codec.align));
  const size = alignUp(Math.max(0, ...all.map(({ codec }) => codec.size)), align);
  const members = all.filter(({ role }) => role !== 'reserved');
  const names = members.map(({ name }) => name);
  /** The bytes that each decoded value came from. They tell which member its owner has changed since. */
  const origins = new WeakMap<object, Uint8Array>();

  const readInto: UnionCodec['readInto'] = (target, view, offset, pointees) => {
    for (const { name, codec } of members) target[name] = codec.read(view, offset, pointees);
    origins.set(target, bytesAt(view, offset, size).slice());
  };

  const writeFrom: UnionCodec['writeFrom'] = (source, view, offset, pointees) => {
    const differs = ({ name, codec }: Member): boolean =>
      !isDeepStrictEqual(codec.read(view, offset, pointees), source[name]);
    let given = members.filter(({ name }) => source[name] !== undefined && source[name] !== null);
    const origin = origins.get(source);
    // The other members of a decoded union only echo the address that a pointer had in an earlier call.
    const pointers = given.filter(({ type }) => isPointer(type));
    if (pointers.length > 0) {
      const isShared = (value: unknown): boolean => pointers.filter(({ name }) => source[name] === value).length > 1;
      const replaced = pointers.filter(({ name }) => !isShared(source[name]));
      given = replaced.length > 0 ? replaced : pointers.slice(0, 1);
    } else if (origin && given.length > 1) {
      bytesAt(view, offset, size).set(origin);
      given = given.filter(differs);
    }
    for (const member of given) writeMember(member, view, offset, source[member.name], pointees);
    if (given.length > 1 && given.some(differs)) {
      const list = given.map(({ name }) => name).join(' and ');
      throw new Misfit(TypeError, `has ${list}, which share memory and disagree: give only one`);
    }
  };

  return {
    size,
    align,
    names,
    offsets: Object.fromEntries(all.map(({ name }) => [name, 0])),
    readInto,
    writeFrom,
    read(view, offset, pointees) {
      const value = {};
      readInto(value, view, offset, pointees);
      return value;
    },
    write: (view, offset, value, pointees) => writeFrom(checkFields(value, names), view, offset, pointees),
  };
}

/**
 * Declares a C union. It decodes to all of its members. Encode it from one member, or from a decoded value in which
 * one member has been changed.
 */
export function union<F extends Fields>(fields: F): Composite<F> {
  return { codec: defineType((abi) => layOut(membersOf(fields, abi))).codec, fields };
}
