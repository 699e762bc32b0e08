// Frames in a pixel format that a device does not take, converted to one that it does. Loaded only when needed.

import { fromRgba, toPixels } from '../../image/convert.js';
import { isCompleteJpeg } from '../../image/files/jpeg.js';
import { openFrame } from '../../image/picture.js';
import { repack } from '../../image/reformat.js';
import type { ImageFrame } from '../../image/types.js';
import { findModel, isJpegFormat } from '../../model/pixel-formats.js';
import { checkPacket } from '../packets/packet.js';
import type { Parsed, SourceParser } from '../run/strategy.js';
import { type CheckedFrame, checkFrame, type FrameColour, type RawFormat } from './frame.js';
import { type Layout, layoutOf, splitPlanes, totalSize } from './layout.js';

/** From this height up, players assume BT.709 in a stream that does not say. Below it they assume BT.601. */
const HD_ROWS = 720;

const isYuv = (pixelFormat: string): boolean => findModel(pixelFormat)?.kind === 'yuv';

function tightLayout(format: RawFormat): Layout | undefined {
  const model = findModel(format.pixelFormat);
  return model && layoutOf(format, model);
}

/** Checks frames of one format, and gives them in another of the same size. A cut JPEG counts as damaged. */
export class ConvertingParser implements SourceParser<CheckedFrame> {
  readonly #from: RawFormat;
  readonly #fromLayout: Layout | undefined;
  /** One block of memory serves every frame, since each is copied to the device before the next is read. */
  readonly #target: RawFormat & { readonly data: Uint8Array };
  readonly #layout: Layout;
  #rgba: Uint8Array | undefined;

  constructor(from: RawFormat, to: RawFormat) {
    this.#from = from;
    this.#fromLayout = tightLayout(from);
    this.#layout = tightLayout(to) as Layout;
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
    const { width, height, pixelFormat } = format;
    if (isYuv(frame.pixelFormat) && isYuv(pixelFormat) && !frame.field?.startsWith('SEQ_')) {
      repack(openFrame(frame), openFrame(this.#target));
      return frame;
    }
    this.#rgba ??= new Uint8Array(width * height * 4);
    // A JPEG may have another size than the camera's format.
    const pixels = await toPixels(frame, { width, height, fit: 'contain', into: this.#rgba }).catch((error) => {
      if (!isJpegFormat(frame.pixelFormat) || !(error instanceof RangeError)) throw error;
    });
    if (!pixels) return undefined;
    const usual = height >= HD_ROWS ? 'REC709' : 'SMPTE170M';
    const colour: FrameColour = { colorspace: isYuv(pixelFormat) ? usual : 'SRGB' };
    fromRgba(pixels, { ...format, ...colour }, { into: data });
    return colour;
  }
}
