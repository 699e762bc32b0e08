/**
 * Makes vectors of four floats from bytes until `end`, stepping through both sides. `settings` holds three vectors:
 * which byte each lane takes, what is subtracted from it, and what that is multiplied by.
 */
export function toFloats(settings: usize, from: usize, fromStep: usize, to: usize, toStep: usize, end: usize): void {
  const order = v128.load(settings);
  const offsets = v128.load(settings, 16);
  const gains = v128.load(settings, 32);
  for (; to < end; from += 2 * fromStep, to += 2 * toStep) {
    const a = f32x4.convert_i32x4_s(i8x16.swizzle(v128.load(from), order));
    const b = f32x4.convert_i32x4_s(i8x16.swizzle(v128.load(from + fromStep), order));
    v128.store(to, f32x4.mul(f32x4.sub(a, offsets), gains));
    v128.store(to + toStep, f32x4.mul(f32x4.sub(b, offsets), gains));
  }
}
