// Eight upright colour bars at full strength: white, yellow, cyan, green, magenta, red, blue, black.

/** Red, green and blue of each bar, from left to right. */
export const BARS = [
  [255, 255, 255],
  [255, 255, 0],
  [0, 255, 255],
  [0, 255, 0],
  [255, 0, 255],
  [255, 0, 0],
  [0, 0, 255],
  [0, 0, 0],
];

/** The weights of red and blue in luma. */
export const MATRICES = { bt601: [0.299, 0.114], bt709: [0.2126, 0.0722] };

/** The colour of column `x`, with red, green and blue in 0..255, luma in 0..1 and chroma in -0.5..0.5. */
export function colourAt(x, width, [kr, kb] = MATRICES.bt601) {
  const [r, g, b] = BARS[Math.min(Math.floor((x * BARS.length) / width), BARS.length - 1)];
  const y = (kr * r + (1 - kr - kb) * g + kb * b) / 255;
  return { r, g, b, y, cb: (b / 255 - y) / (2 - 2 * kb), cr: (r / 255 - y) / (2 - 2 * kr) };
}
