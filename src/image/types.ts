import type { Rectangle } from '../model/size.js';

/** Memory that holds pixels. A `Buffer` and the `data` of an `ImageData` both fit. */
export type PixelBytes = Uint8Array | Uint8ClampedArray;

/** What the samples of a picture mean. A field that is absent or `'DEFAULT'` follows the kernel's rules. */
export interface Colorimetry {
  /** Such as `'SRGB'`, `'REC709'` or `'JPEG'`. It decides the defaults of the other two. */
  readonly colorspace?: string | undefined;
  /** Such as `'601'`, `'709'` or `'BT2020'`. */
  readonly ycbcrEncoding?: string | undefined;
  /** `'FULL_RANGE'` or `'LIM_RANGE'`. */
  readonly quantization?: string | undefined;
}

/** A frame to read: one from a stream, or `{ data, width, height, pixelFormat }` made by hand. */
export interface ImageFrame extends Colorimetry {
  /** The payload. Without `planes`, its rows and planes follow each other with no padding. */
  readonly data: PixelBytes;
  readonly width: number;
  readonly height: number;
  /** A four-character code, such as `'YUYV'`. Trailing spaces may be left out. */
  readonly pixelFormat: string;
  /**
   * The planes in memory: one for NV12, two for NM12. A stride of 0 means that rows have no padding. An uncompressed frame
   * that has them is read from them, and not from `data`.
   */
  readonly planes?: readonly { readonly data: PixelBytes; readonly stride: number }[] | undefined;
  /** With `'SEQ_TB'` or `'SEQ_BT'`, the two fields are woven into one picture. */
  readonly field?: string | undefined;
}

/** A compressed frame. JPEG states its own size, so `{ data }` is enough. */
export interface JpegFrame {
  readonly data: PixelBytes;
  /** `'MJPG'` or `'JPEG'`. */
  readonly pixelFormat?: string | undefined;
}

/** A format to write: one from `setFormat()`, or `{ width, height, pixelFormat }` made by hand. */
export interface ImageFormat extends Colorimetry {
  readonly width: number;
  readonly height: number;
  /** A four-character code, such as `'YUYV'`. Trailing spaces may be left out. */
  readonly pixelFormat: string;
  /** Bytes per row and in all, for each plane in memory. 0 means the least that holds the picture. */
  readonly planes?: readonly { readonly stride: number; readonly size: number }[] | undefined;
}

/** Four bytes a pixel (red, green, blue, alpha) with no padding, as in an `ImageData`. */
export interface RgbaImage {
  readonly width: number;
  readonly height: number;
  readonly data: PixelBytes;
}

/** Full-range pixels, row after row from the top left, with no padding. */
export interface Pixels {
  width: number;
  height: number;
  /** A `Uint8ClampedArray`, spelled so that `new ImageData()` accepts it in every version of TypeScript. */
  data: ReturnType<Uint8ClampedArray['slice']>;
}

/** Pixels that name their format, so that whatever takes a frame takes them. `data.buffer` can be transferred. */
export interface PixelFrame extends Pixels {
  /** V4L2's code for grey, RGB or RGBA. */
  pixelFormat: 'GREY' | 'RGB3' | 'AB24';
}

/**
 * The picture that is wanted. The steps run in the order `crop`, `rotate`, `flip`, then `width` and `height`.
 *
 * Shrinking averages the pixels that each new one covers, so fine stripes turn grey. A JPEG is shrunk in part as it is
 * decoded, which can soften a sharp edge a little. Enlarging is bilinear. A picture has at most 65,535 pixels a side, and
 * 2²⁸ in all.
 */
export interface PictureOptions {
  /** The part of the frame to keep. It must lie inside the frame. */
  readonly crop?: Readonly<Rectangle> | undefined;
  /** Degrees clockwise. */
  readonly rotate?: 0 | 90 | 180 | 270 | undefined;
  /** `'horizontal'` exchanges left and right, as a mirror does; `'vertical'` exchanges top and bottom. */
  readonly flip?: 'horizontal' | 'vertical' | undefined;
  /** The width of the result. Without `height`, the shape is kept. */
  readonly width?: number | undefined;
  /** The height of the result. Without `width`, the shape is kept. */
  readonly height?: number | undefined;
  /** With both sides: `'cover'` (the default) cuts the middle out, `'contain'` adds bars, `'fill'` distorts. */
  readonly fit?: 'cover' | 'contain' | 'fill' | undefined;
  /** The colour of the bars that `'contain'` adds, as `[red, green, blue]`; black by default. Grey pixels get its luma. */
  readonly background?: readonly number[] | undefined;
  /**
   * For a grey or depth format, or a grey JPEG: maps the lowest sample in the picture to black, and the highest to white,
   * so levels cannot be compared between frames. It ignores a distance of 0 in `Z16`, which means no reading, and samples
   * at either end of the range if they are at most one in a thousand, as dead pixels are.
   */
  readonly stretch?: boolean | undefined;
}

/** Options of `fromRgba`. */
export interface EncodeOptions {
  /** Memory for the result, which is then a view of its start. It must not overlap the source. */
  readonly into?: PixelBytes | undefined;
}

/** Options of `toRgba`, `toRgb` and `toGrey`. */
export interface ConvertOptions extends PictureOptions, EncodeOptions {}

/** Options of `toPixels`. */
export interface PixelsOptions extends ConvertOptions {
  /** 1 for grey, 3 for RGB, or 4 for RGBA, which is the default. */
  readonly channels?: 1 | 3 | 4 | undefined;
}

/** Options of `toPng`. */
export interface PngOptions extends PictureOptions {
  /**
   * Bits a sample; 8 by default. 16 is for a grey or depth format, whose samples it stores as they are, so `Y10` spans 0
   * to 1023. With `stretch` they span 0 to 65535.
   */
  readonly depth?: 8 | 16 | undefined;
}

/** Options of `toJpeg`. What it encodes is baseline JPEG, grey or with 4:2:0 chroma. */
export interface JpegOptions extends PictureOptions {
  /**
   * From 1 to 100, on libjpeg's scale; 90 by default. A JPEG frame that would be passed on as it is needs `reencode` for
   * this to apply.
   */
  readonly quality?: number | undefined;
  /** Encodes a JPEG frame again at `quality`, even if the other options leave its picture as it is. */
  readonly reencode?: boolean | undefined;
}

/** Options of `toTensor`. */
export interface TensorOptions extends PictureOptions {
  /** 1 for grey, or 3 for RGB, which is the default. */
  readonly channels?: 1 | 3 | undefined;
  /** `'NCHW'`, the default, has a plane for each channel. `'NHWC'` has the channels of each pixel together. */
  readonly layout?: 'NCHW' | 'NHWC' | undefined;
  /** What is subtracted from a level of 0 to 1: one number, or one for each channel. 0 by default. */
  readonly mean?: number | ArrayLike<number> | undefined;
  /** What that is then divided by: one number, or one for each channel. 1 by default. */
  readonly std?: number | ArrayLike<number> | undefined;
  /** Memory for the result, which is then a view of its start. Leave it alone until the call has settled. */
  readonly into?: Float32Array | undefined;
}

/** The input of a neural network: a batch of one picture. */
export interface Tensor {
  /** A `Float32Array`, whose buffer can be transferred. */
  data: ReturnType<Float32Array['slice']>;
  /** `[1, channels, height, width]`, or for `'NHWC'`, `[1, height, width, channels]`. */
  dims: [number, number, number, number];
}
