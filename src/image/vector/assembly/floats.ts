// Levels to floats, twelve at a time. `settings` holds what is subtracted from each of the twelve, and then what each
// is multiplied by. The patterns are constants, since a swizzle by a variable costs x86 another instruction.

// @inline
function normalised(levels: v128, offsets: v128, gains: v128): v128 {
  return f32x4.mul(f32x4.sub(f32x4.convert_i32x4_s(levels), offsets), gains);
}

// @inline
function firstFour(from: usize, isPlanar: bool): v128 {
  return isPlanar
    ? i8x16.swizzle(v128.load(from), i32x4(0x80808000, 0x80808003, 0x80808006, 0x80808009))
    : i8x16.swizzle(v128.load(from), i32x4(0x80808000, 0x80808001, 0x80808002, 0x80808003));
}

// @inline
function convert(settings: usize, from: usize, end: usize, to: usize, gap: usize, isPlanar: bool): void {
  const firstOffsets = v128.load(settings);
  const secondOffsets = v128.load(settings, 16);
  const thirdOffsets = v128.load(settings, 32);
  const firstGains = v128.load(settings, 48);
  const secondGains = v128.load(settings, 64);
  const thirdGains = v128.load(settings, 80);
  const next: usize = isPlanar ? 1 : 4;
  do {
    v128.store(to, normalised(firstFour(from, isPlanar), firstOffsets, firstGains));
    v128.store(to + gap, normalised(firstFour(from + next, isPlanar), secondOffsets, secondGains));
    v128.store(to + 2 * gap, normalised(firstFour(from + 2 * next, isPlanar), thirdOffsets, thirdGains));
    from += 12;
    to += isPlanar ? 16 : 48;
  } while (from < end);
}

/** Makes a float of each of `count` levels, in their order. */
export function toFloats(settings: usize, from: usize, count: usize, to: usize): void {
  convert(settings, from, from + count, to, 16, false);
}

/** Makes three planes of floats, `gap` bytes apart, from `count` levels of RGB. */
export function toFloatPlanes(settings: usize, from: usize, count: usize, to: usize, gap: usize): void {
  convert(settings, from, from + count, to, gap, true);
}
