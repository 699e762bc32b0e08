import { type Host, thisHost } from '../device/discovery/list.js';
import { getFormat } from '../device/formats/format.js';
import { checkOptions } from '../model/arguments.js';
import type { Format } from '../model/format.js';
import { sizeText } from '../model/size.js';
import type { DeliveredFrame } from '../stream/frame.js';
import { traced } from '../sys/errors/call-site.js';
import { Codec } from './codec.js';
import { openCodec } from './find.js';
import {
  type CheckedFrame,
  checkRawFormat,
  colourOf,
  frameParser,
  type InputFrame,
  type RawFormat,
} from './frames/frame.js';
import { FrameQueues } from './frames/input-queue.js';
import { type FrameLayout, type FrameLayouts, layoutsOf } from './frames/layout.js';
import { startFrameResults } from './frames/result-queue.js';
import type { CodecNode } from './node.js';
import type { CodecSource } from './run/source-reader.js';
import type { CodecStrategy } from './run/strategy.js';
import type { CodecStream, CodecStreamOptions } from './run/stream.js';
import { checkSizeChosen, selectVisible, setQueueFormat } from './setup.js';

/** Options of `openConverter()`. */
export interface ConverterOptions {
  /** The frames that will go in. */
  from: RawFormat;
  /** The frames to make of them. What is left out is as in `from`. */
  to: Partial<RawFormat>;
  /** The node to open. The default is the first converter that can do the job. */
  path?: string;
}

async function configure(
  { channel, input, output }: CodecNode,
  from: RawFormat,
  to: RawFormat,
  first?: CheckedFrame,
): Promise<FrameLayouts & { format: Format; result: Format }> {
  const format = await setQueueFormat(channel, input, { ...from, ...colourOf(first) });
  const result = await setQueueFormat(channel, output, to, await getFormat(channel, output));
  const read = await selectVisible(channel, format, from);
  const written = await selectVisible(channel, result, to);
  // Where nothing is scaled, it does no harm that a driver converts the padding too.
  const isOneToOne = sizeText(from) === sizeText(to) && sizeText(read) === sizeText(written);
  if (!isOneToOne || read.width < from.width || read.height < from.height) {
    checkSizeChosen(channel, format, from, read);
    checkSizeChosen(channel, result, to, written);
  }
  return { format, result, ...layoutsOf(format, { ...from, left: 0, top: 0 }) };
}

/** Scales frames, or changes their pixel format. It comes from `openConverter()`. */
export class Converter extends Codec {
  /** What each frame must be. */
  readonly from: Readonly<RawFormat>;
  /** What each result is. */
  readonly to: Readonly<RawFormat>;
  readonly #node: CodecNode;
  readonly #tight: FrameLayout;

  /** @internal */
  constructor(node: CodecNode, from: RawFormat, to: RawFormat, tight: FrameLayout) {
    super(node);
    this.from = Object.freeze(from);
    this.to = Object.freeze(to);
    this.#node = node;
    this.#tight = tight;
  }

  /**
   * Gives a frame for each frame of the source. One that gives none is counted in the stream's `stats.damaged`.
   *
   * @example
   * ```js
   * const from = { width: 1280, height: 720, pixelFormat: 'YUYV' };
   * const converter = await openConverter({ from, to: { width: 640, height: 360 } });
   * for await (const small of converter.convert(camera.frames(from))) console.log(small.data.length);
   * ```
   * @throws `TypeError` if the source is not iterable. The stream rejects with a `RangeError` for a frame that does
   * not match `from`, and with a `V4L2Error` if the device fails or stalls.
   */
  convert(source: CodecSource<InputFrame>, options: CodecStreamOptions = {}): CodecStream<DeliveredFrame> {
    const { from, to } = this;
    const node = this.#node;
    const frameQueues = new FrameQueues(node.channel);
    const strategy: CodecStrategy<CheckedFrame, DeliveredFrame> = {
      parser: frameParser(from, this.#tight),
      start: (first, context) =>
        frameQueues.start(first, context.buffers, async () => {
          const formats = await node.reopener.prepare(() => configure(node, from, to, first));
          const visible = { ...to, left: 0, top: 0 };
          return { ...formats, startResults: () => startFrameResults(node.channel, formats.result, visible, context) };
        }),
    };
    return this.run(strategy, source, options);
  }
}

export async function openConverterOn(host: Host, options: ConverterOptions): Promise<Converter> {
  checkOptions(options, 'The options', ['from', 'to', 'path']);
  for (const side of ['from', 'to'] as const) checkOptions(options[side], side, ['width', 'height', 'pixelFormat']);
  const from = checkRawFormat(options.from, 'from.');
  const { width = from.width, height = from.height, pixelFormat = from.pixelFormat } = options.to;
  const to = checkRawFormat({ width, height, pixelFormat }, 'to.');
  const adopt = async (node: CodecNode): Promise<Converter> =>
    new Converter(node, from, to, (await configure(node, from, to)).tight);
  return openCodec(host, { kind: 'converter', path: options.path, from: from.pixelFormat, to: to.pixelFormat, adopt });
}

/**
 * Opens a hardware scaler or colour converter that has exactly these sizes and formats. A pixel format whose layout is
 * not known here, such as a tiled one, is passed on whole, and is refused at a size that the driver pads.
 *
 * @example
 * ```js
 * const from = { width: 640, height: 480, pixelFormat: 'YUYV' };
 * const converter = await openConverter({ from, to: { pixelFormat: 'RGB3' } });
 * await converter.close();
 * ```
 * @throws `V4L2Error` with `ENOENT` if no converter has the pixel formats.
 * @throws `RangeError` if it lacks one of the sizes.
 */
export function openConverter(options: ConverterOptions): Promise<Converter> {
  return traced(openConverterOn(thisHost, options));
}
