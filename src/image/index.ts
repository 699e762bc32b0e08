export { jpegSize } from '../model/jpeg.js';
export type { Rectangle, Size } from '../model/size.js';
export { fromRgba, toGrey, toPixels, toRgb, toRgba } from './convert.js';
export { decodeJpeg, isCompleteJpeg, toJpeg } from './files/jpeg.js';
export { toPng } from './files/png.js';
export { canConvert } from './formats.js';
export { rectangleInFrame, toTensor } from './tensor.js';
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
  PixelFrame,
  Pixels,
  PixelsOptions,
  PngOptions,
  RgbaImage,
  Tensor,
  TensorOptions,
} from './types.js';
