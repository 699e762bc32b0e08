export { fromRgba, toGrey, toPixels, toRgb, toRgba } from './convert.js';
export { decodeJpeg, isCompleteJpeg, toJpeg } from './files/jpeg.js';
export { toPng } from './files/png.js';
export { canConvert } from './formats.js';
export type {
  Colorimetry,
  ConvertOptions,
  EncodeOptions,
  ImageFormat,
  ImageFrame,
  JpegFrame,
  JpegOptions,
  PictureOptions,
  PixelBytes,
  Pixels,
  PixelsOptions,
  PngOptions,
  RgbaImage,
} from './types.js';
