import type { Size } from '../../model/size.js';

export interface Rgba extends Size {
  data: Uint8Array;
}

/** White, yellow, cyan, green, magenta, red, blue and black, at three quarters of full strength. */
const BARS = [0b111, 0b110, 0b011, 0b010, 0b101, 0b100, 0b001, 0b000].map((rgb) =>
  [4, 2, 1].map((channel) => (rgb & channel ? 191 : 0)),
);
/** Frames that the square takes to cross the picture. */
const CROSSING = 120;

/** Colour bars over a grey ramp, along which a white square moves. Each call redraws the same bytes. */
export function testPattern({ width, height }: Size): (sequence: number) => Rgba {
  const data = new Uint8Array(width * height * 4);
  const rowOf = (colourAt: (fraction: number) => number[]): Uint8Array => {
    const row = new Uint8Array(width * 4).fill(255);
    for (let x = 0; x < width; x++) row.set(colourAt(x / width), x * 4);
    return row;
  };
  const bars = rowOf((fraction) => BARS[Math.floor(fraction * BARS.length)] as number[]);
  const ramp = rowOf((fraction) => Array(3).fill(Math.floor(fraction * 160)));
  const top = Math.floor((height * 3) / 4);
  const side = Math.min(height - top, Math.ceil(width / 4));
  for (let y = 0; y < top; y++) data.set(bars, y * bars.length);
  return (sequence) => {
    const left = Math.floor(((sequence % CROSSING) / CROSSING) * (width - side));
    const row = ramp.slice().fill(255, left * 4, (left + side) * 4);
    for (let y = top; y < height; y++) data.set(row, y * row.length);
    return { width, height, data };
  };
}
