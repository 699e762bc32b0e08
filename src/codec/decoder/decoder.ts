import { type Host, thisHost } from '../../device/discovery/list.js';
import { getFormat, sendFormat } from '../../device/formats/format.js';
import { blankFormat } from '../../device/formats/format-codec.js';
import { listFormats } from '../../device/formats/format-list.js';
import { checkOptions, integer, optional } from '../../model/arguments.js';
import type { Format } from '../../model/format.js';
import type { Size } from '../../model/size.js';
import type { DeliveredFrame } from '../../stream/frame.js';
import { traced } from '../../sys/errors/call-site.js';
import { orNull } from '../../sys/errors/error.js';
import { V4L2_DEC_CMD_STOP } from '../../uapi/videodev2/codecs.js';
import { VIDIOC_DECODER_CMD, VIDIOC_S_FMT } from '../../uapi/videodev2/ioctls.js';
import { Codec } from '../codec.js';
import { openCodec } from '../find.js';
import { MAX_SIDE } from '../frames/frame.js';
import type { CodecNode } from '../node.js';
import { startPacketInput } from '../packets/input-queue.js';
import type { InputPacket } from '../packets/packet.js';
import type { CodecSource } from '../run/source-reader.js';
import type { CodecStrategy } from '../run/strategy.js';
import type { CodecStream, CodecStreamOptions } from '../run/stream.js';
import { checkCode, checkListed, setQueueFormat } from '../setup.js';
import { frameTestFor } from './frame-due.js';
import { getsPieces, packetParser } from './parser.js';
import { DecoderResults, TOO_EARLY, usableFormat } from './results.js';

/** Options of `openDecoder()`. */
export interface DecoderOptions {
  /** The four-character code of the stream, such as `'H264'`, `'HEVC'`, `'VP80'` or `'MJPG'`. */
  codec: string;
  /** The pixel format of the frames. The default is the driver's choice, or else its first that the image functions take. */
  pixelFormat?: string;
  /** The node to open. The default is the first decoder that can do the job. */
  path?: string;
  /**
   * The width of the stream, for a driver that cannot read it from there, as some for JPEG. A packet may have 2 MB, or
   * a byte for each pixel of this size if that is more, unless the driver grants less.
   */
  width?: number;
  /** The height of the stream, to go with `width`. */
  height?: number;
}

interface DecoderSetup {
  readonly codec: string;
  readonly pixelFormat: string | undefined;
  readonly size: Partial<Size>;
}

const MIN_PACKET_BYTES = 2 * 1024 * 1024;

/** Sets the coded format, which decides what the frames can be. */
async function configure(node: CodecNode, { codec, pixelFormat, size }: DecoderSetup): Promise<Format> {
  const { channel, input, output } = node;
  const base = await getFormat(channel, input);
  const { width = base.width, height = base.height } = size;
  const planes = [{ stride: 0, size: Math.max(MIN_PACKET_BYTES, width * height) }];
  const format = await setQueueFormat(channel, input, { pixelFormat: codec, width, height, planes }, base);
  if (pixelFormat) await checkListed(channel, output, pixelFormat);
  // Most drivers take the frames' format after the header. s5p-mfc takes it only now, and may default to a tiled one.
  const current = await orNull(getFormat(channel, output), ...TOO_EARLY);
  const early = pixelFormat ?? (current ? undefined : await usableFormat(node));
  if (early) {
    const base = current ?? blankFormat(output);
    await orNull(sendFormat(channel, VIDIOC_S_FMT, base, { pixelFormat: early }), ...TOO_EARLY);
  }
  return format;
}

/** Turns packets into frames. It comes from `openDecoder()`. */
export class Decoder extends Codec {
  /** The four-character code of the packets. */
  readonly codec: string;
  readonly #node: CodecNode;
  readonly #setup: DecoderSetup;
  /** Whether the driver finds the frames itself, in bytes that are cut anywhere. */
  readonly #takesPieces: boolean;

  /** @internal */
  constructor(node: CodecNode, setup: DecoderSetup, takesPieces: boolean) {
    super(node);
    this.codec = setup.codec;
    this.#node = node;
    this.#setup = setup;
    this.#takesPieces = takesPieces;
  }

  /**
   * Gives the frames of a stream, in the order of display and at their visible size, which may change on the way.
   * Decoding goes on after a damaged packet, though frames up to the next key frame may show the damage. A packet
   * whose frame never comes is counted in the stream's `stats.damaged`.
   *
   * H.264, HEVC, MPEG-2, MPEG-4 and any format flagged `CONTINUOUS_BYTESTREAM` may come in pieces of any size. JPEG may
   * come as a Node stream of bytes. All else must come as whole frames. A frame in bare bytes is decoded when the next
   * begins, or after a pause of a second if each value so far has looked like one frame. One with a timestamp is
   * taken to be whole.
   *
   * @example
   * ```js
   * import { createReadStream } from 'node:fs';
   *
   * const decoder = await openDecoder({ codec: 'H264' });
   * for await (const { width, height } of decoder.decode(createReadStream('clip.h264'))) console.log(width, height);
   * ```
   * @throws `TypeError` if the source is not iterable, or is a stream of bytes that cannot be cut into frames. The
   * stream rejects with a `V4L2Error` if the device fails or stalls, and with `EBADMSG` if it finds no picture.
   */
  decode(source: CodecSource<InputPacket>, options: CodecStreamOptions = {}): CodecStream<DeliveredFrame> {
    const node = this.#node;
    const { codec, pixelFormat, size } = this.#setup;
    const results = new DecoderResults(node, pixelFormat);
    const isFrameDue = getsPieces(codec, this.#takesPieces) ? undefined : frameTestFor(codec);
    const strategy: CodecStrategy<Uint8Array, DeliveredFrame> = {
      parser: packetParser(codec, source, this.#takesPieces),
      hasUnalignedItems: !isFrameDue,
      isSizeKnown: size.width !== undefined && size.height !== undefined,
      start: async (_first, { buffers }) => {
        const format = await node.reopener.prepare(() => configure(node, this.#setup));
        return { input: await startPacketInput(node.channel, format, buffers, this.#takesPieces, isFrameDue) };
      },
      stop: () => node.channel.call(VIDIOC_DECODER_CMD, { cmd: V4L2_DEC_CMD_STOP }),
      startResults: (context, isAnnounced) => results.start(context, isAnnounced),
    };
    return this.run(strategy, source, options);
  }
}

export async function openDecoderOn(host: Host, options: DecoderOptions): Promise<Decoder> {
  checkOptions(options, 'The options', ['codec', 'pixelFormat', 'path', 'width', 'height']);
  const side = (key: keyof Size): number | undefined =>
    optional(options[key], (value) => integer(value, key, 1, MAX_SIDE));
  const setup = {
    codec: checkCode(options.codec, 'codec', 'H264'),
    pixelFormat: optional(options.pixelFormat, (code) => checkCode(code, 'pixelFormat', 'YU12')),
    size: { width: side('width'), height: side('height') },
  };
  const adopt = async (node: CodecNode): Promise<Decoder> => {
    await configure(node, setup);
    const listed = (await listFormats(node.channel, node.input)).find((each) => each.pixelFormat === setup.codec);
    return new Decoder(node, setup, listed?.flags.includes('CONTINUOUS_BYTESTREAM') === true);
  };
  return openCodec(host, { kind: 'decoder', path: options.path, from: setup.codec, adopt });
}

/**
 * Opens a hardware decoder that parses the stream itself, which the kernel calls stateful.
 *
 * @example
 * ```js
 * const decoder = await openDecoder({ codec: 'H264', pixelFormat: 'NV12' });
 * console.log(decoder.path);
 * await decoder.close();
 * ```
 * @throws `V4L2Error` with `ENOENT` if no decoder has the codec, `ENOTSUP` if the only one is stateless, or `EINVAL`
 * if it does not give the pixel format.
 */
export function openDecoder(options: DecoderOptions): Promise<Decoder> {
  return traced(openDecoderOn(thisHost, options));
}
