import type { Abi } from './abi.js';
import { array } from './arrays.js';
import { Misfit, show, wrongType } from './misfit.js';
import type { Codec, Decoded, Encodable, Type } from './type.js';

/** The members of a struct or union, in the order of the header. */
export type Fields = Readonly<Record<string, Type>>;

/** Space that is written as zeros and left out of the decoded value. */
export interface Reserved extends Type {
  readonly role: 'reserved';
}

/** A union whose members appear directly in the struct that holds it. */
export interface Anonymous<T extends Type> extends Type<Decoded<T>, Encodable<T>> {
  readonly role: 'anonymous';
}

/** Declares `count` reserved elements. */
export function reserved(element: Type, count = 1): Reserved {
  return { codec: array(element, count).codec, role: 'reserved' };
}

/** Declares a union that has no name in C. Its key in the struct is only a label. */
export function anonymous<T extends Type<object, object>>(members: T): Anonymous<T> {
  return { ...members, role: 'anonymous' };
}

type Named<F extends Fields> = { [K in keyof F]: F[K] extends { role: string } ? never : K }[keyof F];
type Inlined<F extends Fields, Side extends 'out' | 'in'> = {
  [K in keyof F]: (members: F[K] extends { role: 'anonymous' } ? NonNullable<F[K]['shape']>[Side] : unknown) => void;
}[keyof F] extends (members: infer All) => void
  ? All
  : never;
type Flat<T> = { [K in keyof T]: T[K] } & {};

export type DecodedFields<F extends Fields> = Flat<{ [K in Named<F>]: Decoded<F[K]> } & Inlined<F, 'out'>>;
export type EncodableFields<F extends Fields> = Flat<{ [K in Named<F>]?: Encodable<F[K]> } & Inlined<F, 'in'>>;

/** A struct or a union. */
export interface Composite<F extends Fields = Fields> extends Type<DecodedFields<F>, EncodableFields<F>> {
  readonly fields: F;
}

export interface Member {
  readonly name: string;
  readonly type: Type;
  readonly codec: Codec;
  readonly role: 'named' | 'reserved' | 'anonymous';
}

export function membersOf(fields: Fields, abi: Abi): Member[] {
  return Object.entries(fields).map(([name, type]) => ({
    name,
    type,
    codec: type.codec(abi),
    role: (type as Partial<Reserved | Anonymous<Type>>).role ?? 'named',
  }));
}

/** Refuses anything but an object of known fields, since a misspelt one would quietly be zero. */
export function checkFields(value: unknown, known: readonly string[]): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrongType('an object', value);
  for (const key in value) {
    if (!known.includes(key)) throw new Misfit(TypeError, `has no field ${show(key)}; it has ${known.join(', ')}`);
  }
  return value as Record<string, unknown>;
}
