// The shuffles here are ones that x86 and ARM each do in one instruction.

// @inline
export function zipLowBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

// @inline
export function zipHighBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

// @inline
export function zipLowWords(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

// @inline
export function zipHighWords(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

// @inline
export function zipLowLongs(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 4, 1, 5);
}

// @inline
export function zipHighLongs(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 2, 6, 3, 7);
}

// @inline
export function zipLowQuads(a: v128, b: v128): v128 {
  return v128.shuffle<u64>(a, b, 0, 2);
}

// @inline
export function zipHighQuads(a: v128, b: v128): v128 {
  return v128.shuffle<u64>(a, b, 1, 3);
}

/**
 * Give every swizzle a value that is computed in place, never a variable. On x86 without AVX, the baseline compiler of
 * Node 20 and 22 otherwise overwrites the pattern with that value.
 */
// @inline
export function withoutAlpha(pixels: v128): v128 {
  return i8x16.swizzle(pixels, i8x16(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0));
}

/** Stores 16 pixels, of 3 or 4 channels. */
// @inline
export function storePixels(to: usize, red: v128, green: v128, blue: v128, channels: usize): void {
  const alpha = channels === 4 ? i8x16.splat(-1) : blue;
  const redGreenLow = zipLowBytes(red, green);
  const redGreenHigh = zipHighBytes(red, green);
  const blueAlphaLow = zipLowBytes(blue, alpha);
  const blueAlphaHigh = zipHighBytes(blue, alpha);
  if (channels === 4) {
    v128.store(to, zipLowWords(redGreenLow, blueAlphaLow));
    v128.store(to, zipHighWords(redGreenLow, blueAlphaLow), 16);
    v128.store(to, zipLowWords(redGreenHigh, blueAlphaHigh), 32);
    v128.store(to, zipHighWords(redGreenHigh, blueAlphaHigh), 48);
  } else {
    v128.store(to, withoutAlpha(zipLowWords(redGreenLow, blueAlphaLow)));
    v128.store(to, withoutAlpha(zipHighWords(redGreenLow, blueAlphaLow)), 12);
    v128.store(to, withoutAlpha(zipLowWords(redGreenHigh, blueAlphaHigh)), 24);
    v128.store(to, withoutAlpha(zipHighWords(redGreenHigh, blueAlphaHigh)), 36);
  }
}

// @inline
function evenLongs(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 2, 4, 6);
}

// @inline
function oddLongs(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 1, 3, 5, 7);
}

/** Four pixels, from four reds, four greens, and the first of two sets of four blues. */
// @inline
function withFirstBlues(samples: v128): v128 {
  return i8x16.swizzle(samples, i8x16(0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11, 0, 0, 0, 0));
}

// @inline
function withSecondBlues(samples: v128): v128 {
  return i8x16.swizzle(samples, i8x16(0, 4, 12, 1, 5, 13, 2, 6, 14, 3, 7, 15, 0, 0, 0, 0));
}

/** Stores 16 pixels of RGB in fewer shuffles than `storePixels`. `first` and `second` each hold 8 reds, then 8 greens. */
// @inline
export function storeRgb(to: usize, first: v128, second: v128, blue: v128): void {
  v128.store(to, withFirstBlues(evenLongs(first, blue)));
  v128.store(to, withFirstBlues(oddLongs(first, blue)), 12);
  v128.store(to, withSecondBlues(evenLongs(second, blue)), 24);
  v128.store(to, withSecondBlues(oddLongs(second, blue)), 36);
}
