export { fromRgba, toGrey, toRgb, toRgba } from './convert.js';
export { canConvert } from './formats.js';
export { decodeJpeg, isCompleteJpeg, toJpeg } from './jpeg.js';
export { toPng } from './png.js';
export type {
  Colorimetry,
  ConvertOptions,
  ImageFormat,
  ImageFrame,
  JpegFrame,
  JpegOptions,
  PixelBytes,
  Pixels,
  RgbaImage,
} from './types.js';
