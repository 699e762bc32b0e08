/** A type as JSON holds it: a bigint as a decimal string, and bytes as a hex string. */
export type Json<T> = T extends bigint | Uint8Array
  ? string
  : T extends (infer Element)[]
    ? Json<Element>[]
    : T extends object
      ? { [K in keyof T]: Json<T[K]> }
      : T;

export function toJson<T>(value: T): Json<T> {
  if (typeof value === 'bigint') return String(value) as Json<T>;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex') as Json<T>;
  if (Array.isArray(value)) return value.map(toJson) as Json<T>;
  if (typeof value !== 'object' || value === null) return value as Json<T>;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, toJson(member)])) as Json<T>;
}

/** Bytes and errors stay as they are, for the replacer that a caller may have given. */
function withoutBigints(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return value.map(withoutBigints);
  if (typeof value !== 'object' || value === null || value instanceof Error || ArrayBuffer.isView(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withoutBigints(member)]));
}

function asJson(this: object): unknown {
  return withoutBigints(this);
}

/** Lets `JSON.stringify` take a result that may hold bigints. The method does not show in a copy or a comparison. */
export function withToJson<T extends object>(result: T): T {
  return Object.defineProperty(result, 'toJSON', { value: asJson, configurable: true, writable: true });
}
