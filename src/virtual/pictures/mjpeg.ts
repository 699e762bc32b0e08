import type { Rgba } from './pattern.js';

const BLOCK = 8;
/** In the standard luminance tables: the code of each size of DC difference, and the code that ends a block. */
const DC_CODES = ['00', '010', '011', '100', '101', '110', '1110', '11110', '111110'];
const END_OF_BLOCK = '1010';

function segment(marker: number, body: number[]): number[] {
  return [0xff, marker, (body.length + 2) >> 8, (body.length + 2) & 0xff, ...body];
}

function blockBits(difference: number): string {
  const size = 32 - Math.clz32(Math.abs(difference));
  const magnitude = difference < 0 ? difference + 2 ** size - 1 : difference;
  return DC_CODES[size] + (size === 0 ? '' : magnitude.toString(2).padStart(size, '0')) + END_OF_BLOCK;
}

/**
 * A JPEG with one colour for each 8 by 8 block, which is enough for a test pattern and needs no transform. As from
 * many webcams, it leaves out its Huffman tables.
 */
export function encodeMjpeg({ width, height, data }: Rgba): Uint8Array {
  const components = [1, 2, 3];
  const bytes = [
    ...[0xff, 0xd8],
    // With a step of 8, a block's DC coefficient is its level less 128.
    ...segment(0xdb, [0, ...Array(64).fill(8)]),
    ...segment(0xc0, [
      8,
      height >> 8,
      height & 0xff,
      width >> 8,
      width & 0xff,
      3,
      ...components.flatMap((id) => [id, 0x11, 0]),
    ]),
    ...segment(0xda, [3, ...components.flatMap((id) => [id, 0]), 0, 63, 0]),
  ];
  let bits = '';
  const put = (more: string): void => {
    for (bits += more; bits.length >= 8; bits = bits.slice(8)) {
      const byte = Number.parseInt(bits.slice(0, 8), 2);
      bytes.push(byte);
      if (byte === 0xff) bytes.push(0);
    }
  };
  const previous = [0, 0, 0];
  for (let y = 0; y < height; y += BLOCK) {
    for (let x = 0; x < width; x += BLOCK) {
      const at = (y * width + x) * 4;
      const [red, green, blue] = [data[at], data[at + 1], data[at + 2]] as [number, number, number];
      const luma = 0.299 * red + 0.587 * green + 0.114 * blue;
      for (const [component, exact] of [luma - 128, (blue - luma) / 1.772, (red - luma) / 1.402].entries()) {
        const level = Math.max(-128, Math.min(127, Math.round(exact)));
        put(blockBits(level - (previous[component] as number)));
        previous[component] = level;
      }
    }
  }
  put('1111111');
  bytes.push(0xff, 0xd9);
  return Uint8Array.from(bytes);
}
