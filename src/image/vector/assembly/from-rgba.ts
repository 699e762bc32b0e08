// RGBA to luma and to pairs of chroma. Factors have 15 fractional bits, and come as one word for red and blue and
// another for green.

/** The weighted sum of four pixels, given their red and blue in one vector and their green and alpha in another. */
// @inline
function weighted(outer: v128, inner: v128, redAndBlue: v128, green: v128, bias: v128): v128 {
  return i32x4.add(i32x4.add(i32x4.dot_i16x8_s(outer, redAndBlue), i32x4.dot_i16x8_s(inner, green)), bias);
}

// @inline
function lumaOf(pixels: v128, redAndBlue: v128, green: v128, bias: v128): v128 {
  return i32x4.shr_u(weighted(v128.and(pixels, i16x8.splat(255)), i16x8.shr_u(pixels, 8), redAndBlue, green, bias), 15);
}

/** Makes the luma of `count` pixels, which may replace them. */
export function weigh(from: usize, to: usize, count: usize, redAndBlue: i32, green: i32, black: i32): void {
  const outer = i32x4.splat(redAndBlue);
  const inner = i32x4.splat(green);
  const bias = i32x4.splat((black << 15) + (1 << 14));
  for (const end = to + count; to < end; from += 64, to += 16) {
    const a = lumaOf(v128.load(from), outer, inner, bias);
    const b = lumaOf(v128.load(from, 16), outer, inner, bias);
    const c = lumaOf(v128.load(from, 32), outer, inner, bias);
    const d = lumaOf(v128.load(from, 48), outer, inner, bias);
    v128.store(to, i8x16.narrow_i16x8_u(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d)));
  }
}

/** Of 8 pixels, the sums of each two: of red and blue, or with a shift of 8, of green and alpha. */
// @inline
function pairSums(from: usize, shift: i32): v128 {
  const even = v128.shuffle<u32>(v128.load(from), v128.load(from, 16), 0, 2, 4, 6);
  const odd = v128.shuffle<u32>(v128.load(from), v128.load(from, 16), 1, 3, 5, 7);
  if (shift === 8) return i16x8.add(i16x8.shr_u(even, 8), i16x8.shr_u(odd, 8));
  return i16x8.add(v128.and(even, i16x8.splat(255)), v128.and(odd, i16x8.splat(255)));
}

/** Makes a row of pairs for each row of an even width, or with a `rowShift` of 1, for each two. */
export function weighChroma(
  from: usize,
  to: usize,
  width: usize,
  height: usize,
  rowShift: usize,
  firstRedAndBlue: i32,
  firstGreen: i32,
  secondRedAndBlue: i32,
  secondGreen: i32,
): void {
  const firstOuter = i32x4.splat(firstRedAndBlue);
  const firstInner = i32x4.splat(firstGreen);
  const secondOuter = i32x4.splat(secondRedAndBlue);
  const secondInner = i32x4.splat(secondGreen);
  const bias = i32x4.splat(257 << 16);
  const highest = i16x8.splat(255);
  for (let row: usize = 0; row < height; row += 1 << rowShift, to += width) {
    const upper = from + row * width * 4;
    const lower = from + min(row + rowShift, height - 1) * width * 4;
    for (let x: usize = 0; x < width; x += 8) {
      const outer = i16x8.add(pairSums(upper + x * 4, 0), pairSums(lower + x * 4, 0));
      const inner = i16x8.add(pairSums(upper + x * 4, 8), pairSums(lower + x * 4, 8));
      const first = i32x4.shr_u(weighted(outer, inner, firstOuter, firstInner, bias), 17);
      const second = i32x4.shr_u(weighted(outer, inner, secondOuter, secondInner, bias), 17);
      const pairs = i16x8.min_s(v128.or(first, i32x4.shl(second, 16)), highest);
      v128.store64_lane(to + x, i8x16.narrow_i16x8_u(pairs, pairs), 0);
    }
  }
}
