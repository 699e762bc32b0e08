// The bars in the formats that cameras list. Y'CbCr has the limited range. Grey formats get the bars' luma, and 16-bit
// ones a narrow band of it, as thermal and depth cameras use. Any other format gets filler, which does not decode.
import { u16 } from '../bytes.js';
import { colourAt, MATRICES } from './bars.js';
import { mjpg } from './mjpg.js';

/** The number of BT.709 in a colour matching descriptor. */
const BT709 = 1;
/** A start code and filler data, as H.264 has them. */
const FILLER = Buffer.concat([Buffer.from([0, 0, 0, 1, 0x0c]), Buffer.alloc(4000, 0xff), Buffer.from([0x80])]);

/** Each plane of a format: how many pixels across and down share a group of bytes, and those bytes. */
const LUMA = [1, 1, ({ y }) => [y]];
const PLANES = {
  YUYV: [[2, 1, ({ y, cb, cr }) => [y, cb, y, cr]]],
  UYVY: [[2, 1, ({ y, cb, cr }) => [cb, y, cr, y]]],
  NV12: [LUMA, [2, 2, ({ cb, cr }) => [cb, cr]]],
  YU12: [LUMA, [2, 2, ({ cb }) => [cb]], [2, 2, ({ cr }) => [cr]]],
  YV12: [LUMA, [2, 2, ({ cr }) => [cr]], [2, 2, ({ cb }) => [cb]]],
  BGR3: [[1, 1, ({ r, g, b }) => [b, g, r]]],
  RGBP: [[1, 1, ({ r, g, b }) => u16(((r >> 3) << 11) | ((g >> 2) << 5) | (b >> 3))]],
  GREY: [[1, 1, ({ grey }) => [grey]]],
  'Y16 ': [[1, 1, ({ grey }) => u16(29_300 + 6 * grey)]],
  'Z16 ': [[1, 1, ({ grey }) => u16(500 + 10 * grey)]],
};

function samplesAt(x, width, matrix) {
  const { y, cb, cr, ...rgb } = colourAt(x, width, matrix === BT709 ? MATRICES.bt709 : MATRICES.bt601);
  const [luma, blue, red, grey] = [16 + 219 * y, 128 + 224 * cb, 128 + 224 * cr, 255 * y].map(Math.round);
  return { ...rgb, y: luma, cb: blue, cr: red, grey };
}

export function draw({ code, bits, isCompressed, matrix }, { width, height }) {
  if (code === 'MJPG') return mjpg(width, height);
  if (isCompressed) return FILLER;
  const planes = PLANES[code]?.map(([across, down, bytesOf]) => {
    const groups = Array.from({ length: width / across }, (_, at) => bytesOf(samplesAt(at * across, width, matrix)));
    const row = Buffer.from(groups.flat());
    return Buffer.alloc(row.length * Math.ceil(height / down), row);
  });
  return planes ? Buffer.concat(planes) : Buffer.alloc((width * height * bits) / 8, 0x80);
}
