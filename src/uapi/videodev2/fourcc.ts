import { show } from '../../schema/misfit.js';

const BIG_ENDIAN = 0x80000000;

/**
 * The number of a four-character code. A short code is padded with spaces (`'Y16'`), `-BE` at the end sets the
 * big-endian bit, and eight hex digits after `0x` give any number at all.
 */
export function fourcc(code: string): number {
  if (typeof code !== 'string')
    throw new TypeError(`A pixel format must be a string such as 'YUYV', not ${show(code)}`);
  if (/^0x[0-9a-f]{8}$/i.test(code)) return Number(code);
  const isBigEndian = code.length > 4 && code.endsWith('-BE');
  const letters = isBigEndian ? code.slice(0, -3) : code;
  if (!/^[ -~]{1,4}$/.test(letters)) {
    throw new RangeError(`A pixel format must be a four-character code such as 'YUYV', not ${show(code)}`);
  }
  let value = isBigEndian ? BIG_ENDIAN : 0;
  for (let index = 0; index < 4; index++) value += (letters.charCodeAt(index) || 0x20) * 256 ** index;
  return value;
}

/** The code of a number, such that `fourcc` gives the number back. Trailing spaces are kept. */
export function fourccName(value: number): string {
  const letters = String.fromCharCode(value & 0xff, (value >> 8) & 0xff, (value >> 16) & 0xff, (value >> 24) & 0x7f);
  if (!/^[ -~]{4}$/.test(letters)) return `0x${(value >>> 0).toString(16).padStart(8, '0')}`;
  return value & BIG_ENDIAN ? `${letters}-BE` : letters;
}
