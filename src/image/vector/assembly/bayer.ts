import { storePixels } from './pixels';

/** (a + b + c + d + 2) / 4 without widening. A mean of two rounded means is one too high at times, and is put right. */
// @inline
function meanOfFour(a: v128, b: v128, c: v128, d: v128): v128 {
  const first = i8x16.avgr_u(a, b);
  const second = i8x16.avgr_u(c, d);
  const roundedTwice = v128.and(v128.or(v128.xor(a, b), v128.xor(c, d)), v128.xor(first, second));
  return i8x16.sub(i8x16.avgr_u(first, second), v128.and(roundedTwice, i8x16.splat(1)));
}

/** Copies a mosaic, with a border of one pixel all round that mirrors the pixels as far inside. */
function addBorder(from: usize, stride: usize, to: usize, width: usize, height: usize): void {
  const inward: usize = width > 1 ? 1 : 0;
  const downward: usize = height > 1 ? 1 : 0;
  for (let row: usize = 0; row < height + 2; row++, to += width + 2) {
    const source = from + stride * (row === 0 ? downward : row > height ? height - 1 - downward : row - 1);
    for (let x: usize = 0; x < width; x += 16) v128.store(to + x, v128.load(source + x), 1);
    store<u8>(to, load<u8>(source + inward));
    store<u8>(to + width + 1, load<u8>(source + width - 1 - inward));
  }
}

/**
 * Interpolates a mosaic of bytes to 3 or 4 channels, using `work` for a copy of it. The last two arguments describe
 * its first row: whether it starts with green, and whether its other colour is red.
 */
export function demosaic(
  from: usize,
  fromStride: usize,
  work: usize,
  to: usize,
  width: usize,
  height: usize,
  channels: usize,
  startsGreen: bool,
  hasRed: bool,
): void {
  addBorder(from, fromStride, work, width, height);
  const stride = width + 2;
  let isGreen = i16x8.splat(startsGreen ? 0x00ff : -0x0100);
  for (; height > 0; height--, work += stride, to += width * channels) {
    for (let x: usize = 0; x < width; x += 16) {
      const above = work + x;
      const middle = above + stride;
      const below = middle + stride;
      const own = v128.load(middle, 1);
      const left = v128.load(middle);
      const right = v128.load(middle, 2);
      const up = v128.load(above, 1);
      const down = v128.load(below, 1);
      const corners = meanOfFour(v128.load(above), v128.load(above, 2), v128.load(below), v128.load(below, 2));
      const green = v128.bitselect(own, meanOfFour(left, right, up, down), isGreen);
      const near = v128.bitselect(i8x16.avgr_u(left, right), own, isGreen);
      const far = v128.bitselect(i8x16.avgr_u(up, down), corners, isGreen);
      storePixels(to + x * channels, hasRed ? near : far, green, hasRed ? far : near, channels);
    }
    isGreen = v128.not(isGreen);
    hasRed = !hasRed;
  }
}
