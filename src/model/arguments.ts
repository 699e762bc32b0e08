import { show } from '../schema/misfit.js';
import { suggestion } from './nearest-word.js';

/** Refuses anything but an object of known options, since a misspelt one would quietly do nothing. */
export function checkOptions<T extends object>(options: T, what: string, known: readonly (keyof T)[]): void {
  if (typeof options !== 'object' || options === null || Symbol.iterator in options) {
    throw new TypeError(`${what} must be an object, not ${show(options)}`);
  }
  if ('then' in options) throw new TypeError(`${what} must be an object, not a promise; await it first`);
  const stray = Object.keys(options).find((key) => !known.includes(key as keyof T));
  if (stray === undefined) return;
  const [has, takes] = /^The .*s$/.test(what) ? ['have', 'they take'] : ['has', 'it takes'];
  throw new TypeError(
    `${what} ${has} no ${show(stray)}; ${takes} ${known.join(', ')}${suggestion(stray, known.map(String))}`,
  );
}

export function integer(value: unknown, what: string, min = 0, max = 0xffff_ffff): number {
  if (typeof value !== 'number') throw new TypeError(`${what} must be a number, not ${show(value)}`);
  if (!Number.isInteger(value) || value < min || value > max) {
    throw new RangeError(`${what} must be an integer from ${min} to ${max}, not ${value}`);
  }
  return value;
}

export function boolean(value: unknown, what: string): boolean {
  if (value === undefined || typeof value === 'boolean') return value === true;
  throw new TypeError(`${what} must be true or false, not ${show(value)}`);
}

export function abortSignal(value: unknown): AbortSignal | undefined {
  if (value === undefined || value instanceof AbortSignal) return value;
  throw new TypeError(`signal must be an AbortSignal, not ${show(value)}`);
}

/** Checks a value only if it was given. */
export function optional<T, U>(value: T | undefined, check: (value: T) => U): U | undefined {
  return value === undefined ? undefined : check(value);
}
