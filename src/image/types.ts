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
  /** The planes in memory: one for NV12, two for NM12. A stride of 0 means that rows have no padding. */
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

/** Options of the conversions. */
export interface ConvertOptions {
  /** Memory for the result, which is then a view of its start. It must not overlap the source. */
  readonly into?: PixelBytes | undefined;
}

/** Options of `toJpeg`. */
export interface JpegOptions {
  /** From 1 to 100; 90 by default. It has no effect on a frame that is JPEG already. */
  readonly quality?: number | undefined;
}
