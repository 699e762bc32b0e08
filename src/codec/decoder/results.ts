// The capture setup of the kernel's decoder interface.

import { getFormat } from '../../device/formats/format.js';
import { listFormats } from '../../device/formats/format-list.js';
import { getSelection } from '../../device/formats/selection.js';
import type { Format } from '../../model/format.js';
import { findModel } from '../../model/pixel-formats.js';
import { type Rectangle, type Size, sizeText } from '../../model/size.js';
import type { DeliveredFrame } from '../../stream/frame.js';
import { orNull } from '../../sys/errors/error.js';
import { startFrameResults } from '../frames/result-queue.js';
import { type CodecNode, codesOf } from '../node.js';
import type { ResultQueue, StreamContext } from '../run/strategy.js';
import { setQueueFormat } from '../setup.js';

/** How drivers say that they have not read a header yet. */
export const TOO_EARLY = ['EINVAL', 'EACCES'];
/** How often a driver may ask for new buffers without using them. */
const MAX_IDLE_SETUPS = 4;

const isInside = ({ left, top, width, height }: Rectangle, size: Size): boolean =>
  left >= 0 && top >= 0 && width > 0 && height > 0 && left + width <= size.width && top + height <= size.height;

async function visiblePart({ channel }: CodecNode, format: Format): Promise<Rectangle> {
  const part = await getSelection(channel, format.type, 'COMPOSE');
  return part && isInside(part, format) ? part : { left: 0, top: 0, width: format.width, height: format.height };
}

/** The first format that the image functions take, of `preferred` and then of those that the decoder lists. */
export async function usableFormat(
  { channel, output }: CodecNode,
  ...preferred: string[]
): Promise<string | undefined> {
  return [...preferred, ...codesOf(await listFormats(channel, output))].find(findModel);
}

/** Starts a decoder's queue of frames: after the first header of one stream, and again after each change. */
export class DecoderResults {
  #deliveredAtSetup = -1;
  /** How many setups in a row have given no frame. */
  #idleSetups = 0;
  /** What the driver said before its format was last set, which made it forget the visible part. */
  #forgotten: { readonly size: string; readonly visible: Rectangle } | undefined;

  constructor(
    private readonly node: CodecNode,
    private readonly pixelFormat: string | undefined,
  ) {}

  /** Gives undefined while the driver cannot tell the format. */
  async start(context: StreamContext, isAnnounced: boolean): Promise<ResultQueue<DeliveredFrame> | undefined> {
    const { node } = this;
    const { channel, output } = node;
    const proposed = await orNull(getFormat(channel, output), ...TOO_EARLY);
    if (!proposed?.width || !proposed.height) return undefined;
    const pixelFormat = this.pixelFormat ?? (await usableFormat(node, proposed.pixelFormat)) ?? proposed.pixelFormat;
    const wasIdle = context.stats.delivered === this.#deliveredAtSetup;
    this.#deliveredAtSetup = context.stats.delivered;
    this.#idleSetups = wasIdle ? this.#idleSetups + 1 : 1;
    // vicodec takes any pixel format, and then asks for a change for as long as that does not suit the stream.
    if (this.#idleSetups > MAX_IDLE_SETUPS) {
      const reason = `the decoder does not give this stream as ${pixelFormat}; its own choice is ${proposed.pixelFormat}`;
      throw channel.error('EINVAL', reason, { ioctl: 'VIDIOC_S_FMT' });
    }
    // An event that comes before any frame may be for the header that the last setup has already seen.
    if (isAnnounced && !wasIdle) this.#forgotten = undefined;
    const visible = await this.#visiblePart(proposed);
    if (pixelFormat === proposed.pixelFormat) return startFrameResults(channel, proposed, visible, context);
    this.#forgotten = { size: sizeText(proposed), visible };
    const format = await setQueueFormat(channel, output, { pixelFormat }, proposed);
    const part = isInside(visible, format) ? visible : await visiblePart(node, format);
    return startFrameResults(channel, format, part, context);
  }

  /** Setting the format resets the rectangle, on venus to the padded size. So it is read first, and remembered. */
  async #visiblePart(proposed: Format): Promise<Rectangle> {
    const part = await visiblePart(this.node, proposed);
    const size = sizeText(proposed);
    return sizeText(part) === size && this.#forgotten?.size === size ? this.#forgotten.visible : part;
  }
}
