import type { Rectangle, Size } from '../../../model/size.js';
import { bandHeight } from '../../picture.js';
import type { Band, Bands } from '../../pipeline/bands.js';
import type { PixelSize } from '../../pipeline/engine.js';
import { copyIn, describe } from './describe.js';
import { checkData } from './faults.js';
import { type DecoderKernels, loadDecoder, trimDecoder } from './kernels.js';
import { type JpegPicture, readScans } from './open.js';

/** Decodes a window of a picture a band at a time. It is valid until the next reader is made. */
export class JpegReader implements Bands {
  private readonly kernels = loadDecoder() as DecoderKernels;
  private readonly hasEnd: boolean;
  private readonly pixels: Uint8Array;

  /** Each block of luma becomes `block` pixels, and `window` is in the picture that those make. */
  constructor(
    picture: JpegPicture,
    block: Size,
    private readonly window: Rectangle,
    private readonly pixelSize: PixelSize,
  ) {
    const { kernels } = this;
    const { layout, data, hasEnd } = readScans(picture);
    const { band, free } = describe(kernels, layout, { block, window, pixelSize, fullRange: picture.fullRange });
    kernels.startFrame(free);
    for (const [index, bytes] of data.entries()) kernels.setData(index, copyIn(kernels, bytes), bytes.length);
    this.pixels = new Uint8Array(kernels.memory.buffer, band, free - band);
    this.hasEnd = hasEnd;
    trimDecoder();
  }

  read(top: number): Band {
    const { window, pixels, pixelSize } = this;
    const count = Math.min(bandHeight(window.width), window.height - top);
    checkData(this.kernels.paintRows(top, count, pixels.byteOffset, pixelSize), this.hasEnd);
    return { data: pixels, stride: window.width * pixelSize, top, bottom: top + count };
  }

  /** Throws if the data after the window has a fault. */
  finish(): void {
    checkData(this.kernels.finish(), this.hasEnd);
  }
}
