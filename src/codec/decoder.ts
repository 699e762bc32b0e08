import { type Host, thisHost } from '../device/discovery/list.js';
import { getFormat, sendFormat } from '../device/formats/format.js';
import { blankFormat } from '../device/formats/format-codec.js';
import { listFormats } from '../device/formats/format-list.js';
import { getSelection } from '../device/formats/selection.js';
import { checkOptions, integer, optional } from '../model/arguments.js';
import type { Format } from '../model/format.js';
import { findModel } from '../model/pixel-formats.js';
import type { Rectangle, Size } from '../model/size.js';
import type { DeliveredFrame } from '../stream/frame.js';
import { traced } from '../sys/errors/call-site.js';
import { orNull } from '../sys/errors/error.js';
import { V4L2_DEC_CMD_STOP } from '../uapi/videodev2/codecs.js';
import { VIDIOC_DECODER_CMD, VIDIOC_S_FMT } from '../uapi/videodev2/ioctls.js';
import { Codec } from './codec.js';
import { openCodec } from './find.js';
import { MAX_SIDE } from './frames/frame.js';
import { startFrameResults } from './frames/result-queue.js';
import { type CodecNode, codesOf } from './node.js';
import { startPacketInput } from './packets/input-queue.js';
import { checkPacket, type InputPacket } from './packets/packet.js';
import type { CodecSource } from './run/source-reader.js';
import type { CodecStrategy, ResultQueue, StreamContext } from './run/strategy.js';
import type { CodecStream, CodecStreamOptions } from './run/stream.js';
import { checkCode, checkListed, setQueueFormat } from './setup.js';

/** Options of `openDecoder()`. */
export interface DecoderOptions {
  /** The four-character code of the stream, such as `'H264'`, `'HEVC'`, `'VP80'` or `'MJPG'`. */
  codec: string;
  /** That of the frames. The default is the driver's choice, or else its first that the image functions take. */
  pixelFormat?: string;
  /** The default is the first decoder that can do the job. */
  path?: string;
  /** The size of the stream. Only a driver that cannot read it from there needs it, or one with very large packets. */
  width?: number;
  height?: number;
}

interface Settings {
  readonly codec: string;
  readonly pixelFormat: string | undefined;
  readonly size: Partial<Size>;
}

const MIN_PACKET_BYTES = 2 * 1024 * 1024;
/** How drivers say that they have not read a header yet. */
const TOO_EARLY = ['EINVAL', 'EACCES'];
/** How often a driver may ask for new buffers without using them. */
const MAX_IDLE_CHANGES = 4;

/** Sets the coded format, which decides what the frames can be. */
async function configure({ channel, input, output }: CodecNode, settings: Settings): Promise<Format> {
  const { codec, pixelFormat, size } = settings;
  const base = await getFormat(channel, input);
  const { width = base.width, height = base.height } = size;
  const planes = [{ stride: 0, size: Math.max(MIN_PACKET_BYTES, width * height) }];
  const format = await setQueueFormat(channel, input, { pixelFormat: codec, width, height, planes }, base);
  if (pixelFormat) {
    await checkListed(channel, output, pixelFormat);
    // s5p-mfc takes this only before it streams, and other drivers only after the header.
    const current = (await orNull(getFormat(channel, output), ...TOO_EARLY)) ?? blankFormat(output);
    await orNull(sendFormat(channel, VIDIOC_S_FMT, current, { pixelFormat }), ...TOO_EARLY);
  }
  return format;
}

async function visiblePart({ channel }: CodecNode, { type, width, height }: Format): Promise<Rectangle> {
  const part = await getSelection(channel, type, 'COMPOSE');
  const fits = (start: number, length: number, room: number): boolean =>
    start >= 0 && length > 0 && start + length <= room;
  return part && fits(part.left, part.width, width) && fits(part.top, part.height, height)
    ? part
    : { left: 0, top: 0, width, height };
}

async function usableFormat({ channel, output }: CodecNode, proposed: string): Promise<string> {
  return [proposed, ...codesOf(await listFormats(channel, output))].find(findModel) ?? proposed;
}

/** The capture setup of the kernel's decoder interface, for one stream. */
function resultStarter(
  node: CodecNode,
  wanted: string | undefined,
): (context: StreamContext) => Promise<ResultQueue<DeliveredFrame> | undefined> {
  const { channel, output } = node;
  let idle = { progress: -1, changes: 0 };
  return async (context) => {
    const proposed = await orNull(getFormat(channel, output), ...TOO_EARLY);
    if (!proposed?.width || !proposed.height) return undefined;
    const pixelFormat = wanted ?? (await usableFormat(node, proposed.pixelFormat));
    const progress = context.stats.delivered;
    idle = { progress, changes: progress === idle.progress ? idle.changes + 1 : 1 };
    // vicodec takes any pixel format, and then asks for a change for as long as that does not suit the stream.
    if (idle.changes > MAX_IDLE_CHANGES) {
      const reason = `the decoder does not give this stream as ${pixelFormat}; its own choice is ${proposed.pixelFormat}`;
      throw channel.error('EINVAL', reason, { ioctl: 'VIDIOC_S_FMT' });
    }
    const isSet = pixelFormat === proposed.pixelFormat;
    const format = isSet ? proposed : await setQueueFormat(channel, output, { pixelFormat }, proposed);
    return startFrameResults(channel, format, await visiblePart(node, format), context);
  };
}

/** Turns packets into frames. It comes from `openDecoder()`. */
export class Decoder extends Codec {
  readonly codec: string;
  readonly #node: CodecNode;
  readonly #settings: Settings;

  /** @internal */
  constructor(node: CodecNode, settings: Settings) {
    super(node);
    this.codec = settings.codec;
    this.#node = node;
    this.#settings = settings;
  }

  /** The frames of a stream, in the order of display and at their visible size, which may change on the way. */
  decode(source: CodecSource<InputPacket>, options: CodecStreamOptions = {}): CodecStream<DeliveredFrame> {
    const node = this.#node;
    const { codec, pixelFormat } = this.#settings;
    const strategy: CodecStrategy<Uint8Array, DeliveredFrame> = {
      check: (value) => checkPacket(value, codec),
      start: async (_first, { buffers }) => {
        return { input: await startPacketInput(node.channel, await configure(node, this.#settings), buffers) };
      },
      stop: () => node.channel.call(VIDIOC_DECODER_CMD, { cmd: V4L2_DEC_CMD_STOP }),
      startResults: resultStarter(node, pixelFormat),
    };
    return this.run(strategy, source, options);
  }
}

export async function openDecoderOn(host: Host, options: DecoderOptions): Promise<Decoder> {
  checkOptions(options, 'The options', ['codec', 'pixelFormat', 'path', 'width', 'height']);
  const side = (key: keyof Size): number | undefined =>
    optional(options[key], (value) => integer(value, key, 1, MAX_SIDE));
  const settings = {
    codec: checkCode(options.codec, 'codec', 'H264'),
    pixelFormat: optional(options.pixelFormat, (code) => checkCode(code, 'pixelFormat', 'YU12')),
    size: { width: side('width'), height: side('height') },
  };
  const adopt = async (node: CodecNode): Promise<Decoder> => {
    await configure(node, settings);
    return new Decoder(node, settings);
  };
  return openCodec(host, { kind: 'decoder', path: options.path, from: settings.codec, adopt });
}

/** Opens a stateful hardware decoder. */
export function openDecoder(options: DecoderOptions): Promise<Decoder> {
  return traced(openDecoderOn(thisHost, options));
}
