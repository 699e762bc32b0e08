// Frames in a pixel format that a device does not take, converted to one that it does. Loaded only when needed.

import { isCompleteJpeg } from '../../image/files/jpeg.js';
import { toFormat } from '../../image/reformat.js';
import type { ImageFrame } from '../../image/types.js';
import { findModel, isJpegFormat } from '../../model/pixel-formats.js';
import { checkPacket } from '../packets/packet.js';
import type { Parsed, SourceParser } from '../run/strategy.js';
import { type CheckedFrame, checkFrame, type FrameColour, type RawFormat } from './frame.js';
import { type FrameLayout, layoutOf, splitPlanes, totalSize } from './layout.js';

const isYuv = (pixelFormat: string): boolean => findModel(pixelFormat)?.kind === 'yuv';

function tightLayout(format: RawFormat): FrameLayout | undefined {
  const model = findModel(format.pixelFormat);
  return model && layoutOf(format, model);
}

/** Checks frames of one format, and gives them in another of the same size. A cut JPEG counts as damaged. */
export class ConvertingParser implements SourceParser<CheckedFrame> {
  readonly #from: RawFormat;
  readonly #fromLayout: FrameLayout | undefined;
  /** One block of memory serves every frame, since each is copied to the device before the next is read. */
  readonly #target: RawFormat & { readonly data: Uint8Array };
  readonly #layout: FrameLayout;

  constructor(from: RawFormat, to: RawFormat) {
    this.#from = from;
    this.#fromLayout = tightLayout(from);
    this.#layout = tightLayout(to) as FrameLayout;
    this.#target = { ...to, data: new Uint8Array(totalSize(this.#layout)) };
  }

  async parse(value: unknown): Promise<Parsed<CheckedFrame>> {
    const read = this.#read(value);
    if (!read) return [undefined];
    const colour = await this.#convert(read.frame);
    const planes = splitPlanes(this.#target.data, this.#layout).map((data) => ({ data }));
    return [colour && { item: { planes, layout: this.#layout, colour }, timestamp: read.timestamp }];
  }

  #read(value: unknown): { frame: ImageFrame & FrameColour; timestamp: bigint | undefined } | undefined {
    const from = this.#from;
    const { colorspace, ycbcrEncoding, quantization, transferFunction, field } = (value ?? {}) as FrameColour &
      ImageFrame;
    const stated = { ...from, colorspace, ycbcrEncoding, quantization, transferFunction, field };
    if (!this.#fromLayout) {
      const packet = checkPacket(value, from.pixelFormat);
      const frame = packet && { ...stated, data: packet.item };
      return frame && isCompleteJpeg(frame) ? { frame, timestamp: packet.timestamp } : undefined;
    }
    const { item, timestamp } = checkFrame(value, from, this.#fromLayout);
    const planes = item.planes.map(({ data }, at) => ({ data, stride: item.layout.planes[at]?.stride ?? 0 }));
    return { frame: { ...stated, data: planes[0]?.data as Uint8Array, planes }, timestamp };
  }

  /** Fills the target, and gives what its samples mean. Gives undefined for a JPEG that cannot be decoded. */
  async #convert(frame: ImageFrame & FrameColour): Promise<FrameColour | undefined> {
    const { data, ...format } = this.#target;
    // Y'CbCr keeps its colours, so that its samples need only be moved. All else takes V4L2's defaults.
    const { colorspace, ycbcrEncoding, quantization, transferFunction } = frame;
    const keepsColour = isYuv(frame.pixelFormat) && isYuv(format.pixelFormat);
    const colour = keepsColour ? { colorspace, ycbcrEncoding, quantization, transferFunction } : {};
    try {
      await toFormat(frame, { ...format, ...colour }, data);
      return colour;
    } catch (error) {
      if (isJpegFormat(frame.pixelFormat) && error instanceof RangeError) return undefined;
      throw error;
    }
  }
}
