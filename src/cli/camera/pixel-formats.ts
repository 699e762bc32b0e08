import type { Format } from '../../index.js';

/** Other names of a format, mostly ffmpeg's; the bytes that a pixel takes in its first plane; and its codes. */
const FORMATS: readonly (readonly [names: string, bytes: number, ...codes: string[]])[] = [
  ['mjpeg mjpg jpeg jpg', 0, 'MJPG', 'JPEG'],
  ['h.264 avc', 0, 'H264'],
  ['h265 h.265', 0, 'HEVC'],
  ['vp8', 0, 'VP80'],
  ['vp9', 0, 'VP90'],
  ['yuyv422 yuy2', 2, 'YUYV'],
  ['uyvy422', 2, 'UYVY'],
  ['yvyu422', 2, 'YVYU'],
  ['', 2, 'VYUY', 'Z16'],
  ['nv12', 1, 'NV12', 'NM12'],
  ['nv21', 1, 'NV21', 'NM21'],
  ['nv16', 1, 'NV16', 'NM16'],
  ['', 1, 'NV61', 'NM61', 'NV24', 'NV42', 'YV12', 'YM21', 'YM61', 'YM42'],
  ['yuv420p i420', 1, 'YU12', 'YM12'],
  ['yuv422p', 1, '422P', 'YM16'],
  ['yuv444p', 1, 'YM24'],
  ['yuv411p', 1, '411P'],
  ['yuv410p', 1, 'YUV9'],
  ['gray gray8 y8 y800', 1, 'GREY'],
  ['gray10 gray10le', 2, 'Y10'],
  ['gray12 gray12le', 2, 'Y12'],
  ['gray14 gray14le', 2, 'Y14'],
  ['gray16 gray16le', 2, 'Y16'],
  ['gray16be', 2, 'Y16-BE'],
  ['rgb555 rgb555le', 2, 'RGBO', 'XR15'],
  ['rgb555be', 2, 'RGBQ'],
  ['rgb565 rgb565le', 2, 'RGBP'],
  ['rgb565be', 2, 'RGBR'],
  ['rgb24 rgb', 3, 'RGB3'],
  ['bgr24 bgr', 3, 'BGR3'],
  ['rgba', 4, 'AB24'],
  ['bgra', 4, 'AR24'],
  ['argb', 4, 'BA24'],
  ['abgr', 4, 'RA24'],
  ['rgb0', 4, 'XB24'],
  ['bgr0', 4, 'XR24', 'BGR4'],
  ['0rgb', 4, 'BX24', 'RGB4'],
  ['0bgr', 4, 'RX24'],
  ['bayer_bggr8', 1, 'BA81'],
  ['bayer_gbrg8', 1, 'GBRG'],
  ['bayer_grbg8', 1, 'GRBG'],
  ['bayer_rggb8', 1, 'RGGB'],
  ['bayer_bggr16le', 2, 'BYR2'],
  ['bayer_gbrg16le', 2, 'GB16'],
  ['bayer_grbg16le', 2, 'GR16'],
  ['bayer_rggb16le', 2, 'RG16'],
  ['', 2, 'BG10', 'GB10', 'BA10', 'RG10', 'BG12', 'GB12', 'BA12', 'RG12'],
  ['', 1.25, 'pBAA', 'pGAA', 'pgAA', 'pRAA', 'Y10P'],
  ['', 1.5, 'pBCC', 'pGCC', 'pgCC', 'pRCC'],
];

const unspaced = (code: string): string => code.replaceAll(' ', '');

export const isJpeg = (pixelFormat: string): boolean => pixelFormat === 'MJPG' || pixelFormat === 'JPEG';

/** Hardly any code is all in lower case, so such text stands for capitals. */
function asCode(text: string): string | undefined {
  if (/^0x[\da-f]{8}$/i.test(text)) return text;
  if (!/^[ -~]{1,4}(-BE)?$/i.test(text)) return undefined;
  return /[A-Z]/.test(text) ? text : text.toUpperCase();
}

/**
 * The code that a person means, among those `offered` if it is there. An exact match wins, since `pGAA` and `pgAA`
 * are two formats. Undefined for text that is neither a known name nor the length of a code.
 */
export function pixelFormatNamed(text: string, offered: readonly string[] = []): string | undefined {
  const name = unspaced(text).toLowerCase();
  const [, , ...codes] = FORMATS.find(([names]) => name && names.split(' ').includes(name)) ?? ['', 0];
  return (
    offered.find((code) => unspaced(code) === unspaced(text)) ??
    offered.find((code) => unspaced(code).toLowerCase() === name) ??
    offered.find((code) => codes.some((each) => each === unspaced(code))) ??
    codes[0] ??
    asCode(text)
  );
}

/** The bytes that the pixels of one row take, where the driver leaves more room than that. */
export function unpaddedRow({ pixelFormat, width, planes }: Format): number | undefined {
  const [, bytes = 0] = FORMATS.find(([, , ...codes]) => codes.includes(unspaced(pixelFormat))) ?? [];
  const row = Math.ceil(width * bytes);
  return row > 0 && (planes[0]?.stride ?? 0) > row ? row : undefined;
}
