// The names that people and other programs give to pixel formats.
import { fourcc, fourccName } from '../uapi/videodev2/fourcc.js';
import { findModel, MODELS } from './pixel-formats.js';

/** Other names of a format, mostly ffmpeg's, and the codes that drivers use for it. */
const ALIASES: Readonly<Record<string, string>> = {
  'mjpeg mjpg jpeg jpg': 'MJPG JPEG',
  'h.264 avc': 'H264',
  'h265 h.265': 'HEVC',
  vp8: 'VP80',
  vp9: 'VP90',
  'yuyv422 yuy2': 'YUYV',
  uyvy422: 'UYVY',
  yvyu422: 'YVYU',
  nv12: 'NV12 NM12',
  nv21: 'NV21 NM21',
  nv16: 'NV16 NM16',
  'yuv420p i420': 'YU12 YM12',
  yuv422p: '422P YM16',
  yuv444p: 'YM24',
  yuv411p: '411P',
  yuv410p: 'YUV9',
  'gray gray8 y8 y800': 'GREY',
  'gray10 gray10le': 'Y10',
  'gray12 gray12le': 'Y12',
  'gray14 gray14le': 'Y14',
  'gray16 gray16le': 'Y16',
  gray16be: 'Y16-BE',
  'rgb555 rgb555le': 'RGBO XR15',
  rgb555be: 'RGBQ',
  'rgb565 rgb565le': 'RGBP',
  rgb565be: 'RGBR',
  'rgb24 rgb': 'RGB3',
  'bgr24 bgr': 'BGR3',
  rgba: 'AB24',
  bgra: 'AR24',
  argb: 'BA24',
  abgr: 'RA24',
  rgb0: 'XB24',
  bgr0: 'XR24 BGR4',
  '0rgb': 'BX24 RGB4',
  '0bgr': 'RX24',
  bayer_bggr8: 'BA81',
  bayer_gbrg8: 'GBRG',
  bayer_grbg8: 'GRBG',
  bayer_rggb8: 'RGGB',
  bayer_bggr16le: 'BYR2',
  bayer_gbrg16le: 'GB16',
  bayer_grbg16le: 'GR16',
  bayer_rggb16le: 'RG16',
};

const unspaced = (code: string): string => code.replaceAll(' ', '');

function codesNamed(text: string): string[] {
  const name = unspaced(text).toLowerCase();
  const [, codes] = Object.entries(ALIASES).find(([names]) => names.split(' ').includes(name)) ?? [];
  return codes?.split(' ') ?? [];
}

/** Hardly any code is all in lower case, so such text stands for capitals. */
function asCode(text: string): string | undefined {
  if (/^0x[\da-f]{8}$/i.test(text)) return text;
  if (!/^[ -~]{1,4}(-BE)?$/i.test(text)) return undefined;
  return /[A-Z]/.test(text) ? text : text.toUpperCase();
}

/**
 * The code of the pixel format that a person means, as in `'mjpeg'`, `'yuyv'` or ffmpeg's `'yuv420p'`. Where a name
 * has several codes, it gives the one among `offered`. It is undefined for text that is neither a name nor a code.
 *
 * @example
 * ```js
 * pixelFormatNamed('mjpeg'); // 'MJPG'
 * pixelFormatNamed('mjpeg', ['YUYV', 'JPEG']); // 'JPEG'
 * ```
 */
export function pixelFormatNamed(text: string, offered: readonly string[] = []): string | undefined {
  const codes = codesNamed(text);
  return (
    // An exact match comes first, since `pGAA` and `pgAA` are two formats.
    offered.find((code) => unspaced(code) === unspaced(text)) ??
    offered.find((code) => unspaced(code).toLowerCase() === unspaced(text).toLowerCase()) ??
    offered.find((code) => codes.includes(unspaced(code))) ??
    codes[0] ??
    asCode(text)
  );
}

/** The codes that may be written in lower case. Others may not, since a few real codes are, such as `ip3b`. */
const isWellKnown = (code: string): boolean =>
  findModel(code) !== undefined || Object.values(ALIASES).some((codes) => codes.split(' ').includes(code));

/** The code of a name or of a well-known code in lower case. Any other text comes back as it is. */
export function codeOfName(text: string): string {
  // A driver may have a code that is another format's name, so four capitals or digits stand for themselves.
  if (/^[A-Z\d]{4}$/.test(text) || MODELS.has(text)) return text;
  const [named] = codesNamed(text);
  if (named) return fourccName(fourcc(named));
  const capitals = text.toUpperCase();
  return text === text.toLowerCase() && isWellKnown(capitals) ? capitals : text;
}

/** A pixel format from a caller, by its code or a name, checked and spelt as drivers give it. */
export function checkPixelFormat(text: string): string {
  return fourccName(fourcc(typeof text === 'string' ? codeOfName(text) : text));
}
