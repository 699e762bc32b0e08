import { show } from '../schema/misfit.js';

/** A value or bit that has no name here, such as `'0x40'`. */
export type Hex = `0x${string}`;

/** Translates between a family of constants and their names without the prefix. */
export interface Names<Name extends string> {
  name(value: number): Name | Hex;
  /** One name for each bit that is set. */
  flags(bits: number): (Name | Hex)[];
  /** The value of a name. `what` says in an error where the name came from. */
  value(name: unknown, what: string): number;
  bits(names: unknown, what: string): number;
}

export type NameOf<N> = N extends Names<infer Name> ? Name | Hex : never;

type Suffixes<Constants, Prefix extends string> = {
  [K in keyof Constants]: Constants[K] extends number ? (K extends `${Prefix}${infer Name}` ? Name : never) : never;
}[keyof Constants];

export function hex(value: number): Hex {
  return `0x${(value >>> 0).toString(16)}`;
}

/** The names of the constants in a module that start with `prefix`. Leave out aliases and masks with `omitted`. */
export function namesOf<
  Constants extends object,
  Prefix extends string,
  Omitted extends Suffixes<Constants, Prefix> = never,
>(constants: Constants, prefix: Prefix, ...omitted: Omitted[]): Names<Exclude<Suffixes<Constants, Prefix>, Omitted>> {
  type Name = Exclude<Suffixes<Constants, Prefix>, Omitted>;
  let table: Map<number, Name> | undefined;
  const byValue = (): Map<number, Name> => {
    table ??= new Map(
      Object.entries(constants)
        .filter(([key, value]) => key.startsWith(prefix) && typeof value === 'number')
        .map(([key, value]): [number, Name] => [value, key.slice(prefix.length) as Name])
        .filter(([, name]) => !(omitted as string[]).includes(name)),
    );
    return table;
  };
  const name = (value: number): Name | Hex => byValue().get(value) ?? hex(value);
  const value = (wanted: unknown, what: string): number => {
    if (typeof wanted !== 'string') throw new TypeError(`${what} must be a name, not ${show(wanted)}`);
    if (/^0x[0-9a-f]{1,8}$/i.test(wanted)) return Number(wanted);
    for (const [known, knownName] of byValue()) if (knownName === wanted) return known;
    throw new RangeError(`${what} must be one of ${[...byValue().values()].join(', ')}, not ${show(wanted)}`);
  };
  return {
    name,
    value,
    flags(bits) {
      const set: (Name | Hex)[] = [];
      for (let rest = bits | 0; rest !== 0; rest &= rest - 1) set.push(name((rest & -rest) >>> 0));
      return set;
    },
    bits(names, what) {
      if (!Array.isArray(names)) throw new TypeError(`${what} must be an array of names, not ${show(names)}`);
      return names.reduce((bits: number, flag, index) => (bits | value(flag, `${what}[${index}]`)) >>> 0, 0);
    },
  };
}
