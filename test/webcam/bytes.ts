// Bytes as USB has them: little-endian, in lists where a bare number is one byte.

export const le = (bytes, value) => Array.from({ length: bytes }, (_, at) => Math.floor(value / 256 ** at) & 0xff);
export const u16 = (value) => le(2, value);
export const u32 = (value) => le(4, value);
export const pack = (...parts) =>
  Buffer.from(parts.flat(2).flatMap((part) => (Buffer.isBuffer(part) ? [...part] : part)));
