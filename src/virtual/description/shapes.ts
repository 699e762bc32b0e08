import { MAX_ENTRIES } from '../../device/enumerate.js';
import { suggestion } from '../../model/nearest-word.js';
import { show } from '../../schema/misfit.js';
import type { Names } from '../../uapi/names.js';

/** Checks one part of a description and gives its value. An error starts with `path`. */
export type Shape<T> = (value: unknown, path: string) => T;

type Members<S> = { [K in keyof S]: S[K] extends Shape<infer T> ? T : never };

export function wrong(path: string, expected: string, value: unknown, Failure = TypeError): Error {
  const problem =
    value === undefined ? `is missing; it must be ${expected}` : `must be ${expected}, not ${show(value)}`;
  return new Failure(`${path || 'the description'} ${problem}`);
}

export function integer(min = 0, max = 0xffff_ffff): Shape<number> {
  return (value, path) => {
    if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
    const expected = min === max ? `the number ${min}` : `an integer from ${min} to ${max}`;
    throw wrong(path, expected, value, typeof value === 'number' ? RangeError : TypeError);
  };
}

export const signed = integer(-(2 ** 31), 2 ** 31 - 1);

export const positive: Shape<number> = (value, path) => {
  if (typeof value === 'number' && value >= 0 && value < Infinity) return value;
  throw wrong(path, 'a number that is not negative', value);
};

/** A 64-bit integer, as a decimal string or a number. */
export function wide(min = 0n, max = 2n ** 64n - 1n): Shape<bigint> {
  return (value, path) => {
    const isInteger = typeof value === 'string' ? /^-?\d{1,20}$/.test(value) : Number.isSafeInteger(value);
    const number = isInteger ? BigInt(value as string | number) : undefined;
    if (number !== undefined && number >= min && number <= max) return number;
    throw wrong(
      path,
      `an integer from ${min} to ${max}, in quotes if it is large`,
      value,
      isInteger ? RangeError : TypeError,
    );
  };
}

export const signedWide = wide(-(2n ** 63n), 2n ** 63n - 1n);

export const boolean: Shape<boolean> = (value, path) => {
  if (typeof value === 'boolean') return value;
  throw wrong(path, 'true or false', value);
};

export function text(maxBytes: number): Shape<string> {
  return (value, path) => {
    if (typeof value !== 'string') throw wrong(path, 'a string', value);
    // Each byte of a device's text that was not UTF-8 has become a three-byte mark.
    const fitted = Buffer.byteLength(value) > maxBytes ? value.replaceAll('\ufffd', '?') : value;
    if (Buffer.byteLength(fitted) <= maxBytes && !fitted.includes('\0')) return fitted;
    throw wrong(path, `at most ${maxBytes} bytes with no NUL`, value, RangeError);
  };
}

export const hexBytes: Shape<Uint8Array> = (value, path) => {
  const isHex = typeof value === 'string' && value.length % 2 === 0 && !/[^0-9a-f]/i.test(value);
  if (isHex) return Uint8Array.from(Buffer.from(value, 'hex'));
  throw wrong(path, 'a string with two hex digits for each byte', value);
};

export function oneOf<const T extends string>(...choices: T[]): Shape<T> {
  return (value, path) => {
    if (choices.includes(value as T)) return value as T;
    throw wrong(path, `one of ${choices.join(', ')}`, value);
  };
}

export function named<Name extends string>(names: Names<Name>): Shape<ReturnType<Names<Name>['name']>> {
  return (value, path) => names.name(names.value(value, path));
}

/** A set of flags, empty if it is left out. */
export function flags<Name extends string>(names: Names<Name>): Shape<ReturnType<Names<Name>['flags']>> {
  return (value, path) => names.flags(names.bits(value === undefined ? [] : value, path));
}

/** A list, empty if it is left out. */
export function list<T>(element: Shape<T>, max = MAX_ENTRIES): Shape<T[]> {
  return (value = [], path) => {
    if (!Array.isArray(value)) throw wrong(path, 'an array', value);
    if (value.length > max) throw wrong(`${path}.length`, `at most ${max}`, value.length, RangeError);
    // Unlike `map` this sees holes, and unlike `Array.from` it does not grow as it goes.
    const checked = new Array<T>(value.length);
    for (let at = 0; at < value.length; at++) checked[at] = element(value[at], `${path}[${at}]`);
    return checked;
  };
}

export function object<S extends Record<string, Shape<unknown>>>(shapes: S): Shape<Members<S>> {
  return (value, path) => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrong(path, 'an object', value);
    const pathOf = (key: string): string => (path ? `${path}.${key}` : key);
    const stray = Object.keys(value).find((key) => !Object.hasOwn(shapes, key));
    if (stray !== undefined) {
      const key = /^\w{1,60}$/.test(stray) ? stray : show(stray);
      const known = Object.keys(shapes);
      throw new TypeError(
        `${pathOf(key)} is not a known field; the fields there are ${known.join(', ')}${suggestion(stray, known)}`,
      );
    }
    const members = Object.entries(shapes).map(([key, shape]) => [
      key,
      shape((value as Record<string, unknown>)[key], pathOf(key)),
    ]);
    return Object.fromEntries(members.filter(([, member]) => member !== undefined));
  };
}

/** Stands in `fallback`, which is checked like any value, for one that is left out. */
export function orDefault<T>(shape: Shape<T>, fallback: unknown): Shape<T> {
  return (value = fallback, path) => shape(value, path);
}

export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value, path) => (value === undefined ? undefined : shape(value, path));
}

/** Null if it is null or left out. */
export function nullable<T>(shape: Shape<T>): Shape<T | null> {
  return (value, path) => (value === undefined || value === null ? null : shape(value, path));
}
