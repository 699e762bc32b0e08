import { type Host, thisHost } from '../../device/discovery/list.js';
import { checkOptions, integer, optional } from '../../model/arguments.js';
import { periodOf, rateOf } from '../../model/fraction.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import { traced } from '../../sys/errors/call-site.js';
import { V4L2_CID_MPEG_VIDEO_FORCE_KEY_FRAME } from '../../uapi/v4l2-controls/codec.js';
import { V4L2_ENC_CMD_STOP } from '../../uapi/videodev2/codecs.js';
import { VIDIOC_ENCODER_CMD, VIDIOC_S_CTRL } from '../../uapi/videodev2/ioctls.js';
import { Codec } from '../codec.js';
import { openCodec } from '../find.js';
import { type CheckedFrame, checkRawFormat, frameParser, type InputFrame, type RawFormat } from '../frames/frame.js';
import { FrameQueues } from '../frames/input-queue.js';
import type { CodecNode } from '../node.js';
import type { Packet } from '../packets/packet.js';
import { startPacketResults } from '../packets/result-queue.js';
import type { CodecSource } from '../run/source-reader.js';
import type { CodecStrategy, InputQueue, SourceParser } from '../run/strategy.js';
import type { CodecStream, CodecStreamOptions } from '../run/stream.js';
import { checkCode } from '../setup.js';
import { chooseDeviceFormat, configureEncoder, type EncoderFormats, setCodedFormat } from './configure.js';
import { explainLevel, hasControl, type StreamTargets, settingsFor } from './settings.js';

/** Options of `openEncoder()`. The size and the pixel format are those of the frames that you will give it. */
export interface EncoderOptions extends RawFormat {
  /** The four-character code of the result, such as `'H264'`, `'HEVC'`, `'VP80'` or `'JPEG'`. */
  codec: string;
  /** The node to open. The default is the first encoder that can do the job. */
  path?: string;
  /** The rate that the stream plays at, by which the encoder spends its bitrate. Null leaves it to the driver. */
  fps?: number | null;
  /** Bits a second. JPEG and FWHT have a control for their quality in its place. */
  bitrate?: number;
  /** Frames from one key frame to the next. */
  keyFrameInterval?: number;
}

interface EncoderSetup extends EncoderFormats {
  readonly targets: StreamTargets;
  /** Whether the driver has a control that forces a key frame. */
  readonly canForce: boolean;
  newParser(): SourceParser<CheckedFrame>;
}

/** Turns frames into packets. It comes from `openEncoder()`. */
export class Encoder extends Codec {
  /** The four-character code of the packets. */
  readonly codec: string;
  /** What each frame must be. */
  readonly format: Readonly<RawFormat>;
  /** What the device gets. If its pixel format is not that of `format`, the CPU converts each frame. */
  readonly deviceFormat: Readonly<RawFormat>;
  readonly #node: CodecNode;
  readonly #setup: EncoderSetup;
  #isKeyFrameWanted = false;

  /** @internal */
  constructor(node: CodecNode, format: RawFormat, setup: EncoderSetup) {
    super(node);
    this.codec = setup.codec;
    this.format = Object.freeze(format);
    this.deviceFormat = Object.freeze(setup.frames);
    this.#node = node;
    this.#setup = setup;
  }

  /**
   * Gives a packet for each frame of the source. Each call makes a stream of its own, which starts with a key frame.
   * A frame that gives no packet is counted in the stream's `stats.damaged`.
   *
   * Frames without a timestamp are spaced by `fps`, or stamped as they come without it. The first frame's `colorspace`
   * goes to the driver, and one that states none counts as sRGB.
   *
   * For a frame with a dmabuf, the device reads that buffer and not `data`. The stream goes over to copying if the
   * format or layout differs, the driver cannot reach the memory or keeps several frames at once, or a frame has no
   * dmabuf any more.
   *
   * @example
   * ```js
   * const mode = { width: 1280, height: 720, pixelFormat: 'YUYV' };
   * const encoder = await openEncoder({ codec: 'H264', ...mode });
   * for await (const packet of encoder.encode(camera.frames(mode))) console.log(packet.data.length);
   * ```
   * @throws `TypeError` if the source is not iterable. The stream rejects with a `RangeError` for a frame that does
   * not match `format`, and with a `V4L2Error` if the device fails, stalls or gives no packet at all.
   */
  encode(source: CodecSource<InputFrame>, options: CodecStreamOptions = {}): CodecStream<Packet> {
    const node = this.#node;
    const { channel } = node;
    const { codec, frames, period, targets } = this.#setup;
    const frameQueues = new FrameQueues(channel);
    const strategy: CodecStrategy<CheckedFrame, Packet> = {
      parser: this.#setup.newParser(),
      period: period && (BigInt(period.numerator) * 1_000_000_000n) / BigInt(period.denominator),
      start: async (first, { buffers }) => {
        this.#isKeyFrameWanted = false;
        const queues = await frameQueues.start(first, buffers, async () => {
          const formats = await node.reopener.prepare(
            () => configureEncoder(node, this.#setup, first),
            () => setCodedFormat(node, codec, frames),
          );
          return { ...formats, startResults: () => startPacketResults(channel, formats.coded, buffers) };
        });
        return { ...queues, input: this.#withKeyFrames(queues.input) };
      },
      stop: () => channel.call(VIDIOC_ENCODER_CMD, { cmd: V4L2_ENC_CMD_STOP }),
      explain: (error) => explainLevel(channel, targets, error),
    };
    return this.run(strategy, source, options);
  }

  /** Makes a key frame of the next frame that goes in. Those that are in the device already come out first. */
  forceKeyFrame(): void {
    this.#isKeyFrameWanted = !isJpegFormat(this.codec);
  }

  /** A driver without a control for it is drained and given a new run, which starts with a key frame too. */
  #withKeyFrames(input: InputQueue<CheckedFrame>): InputQueue<CheckedFrame> {
    const load: typeof input.load = (...args) => {
      if (!this.#isKeyFrameWanted) return input.load(...args);
      this.#isKeyFrameWanted = false;
      const filled = this.#setup.canForce ? input.load(...args) : undefined;
      const force = { id: V4L2_CID_MPEG_VIDEO_FORCE_KEY_FRAME, value: 1 };
      const { channel } = this.#node;
      return filled && { ...filled, send: () => channel.call(VIDIOC_S_CTRL, force).then(filled.send) };
    };
    return { ...input, load };
  }
}

export async function openEncoderOn(host: Host, options: EncoderOptions): Promise<Encoder> {
  const known = ['codec', 'width', 'height', 'pixelFormat', 'path', 'fps', 'bitrate', 'keyFrameInterval'] as const;
  checkOptions(options, 'The options', known);
  const codec = checkCode(options.codec, 'codec', 'H264');
  const given = checkRawFormat(options);
  const period = optional(options.fps ?? undefined, periodOf);
  const count = (option: 'bitrate' | 'keyFrameInterval'): number | undefined =>
    optional(options[option], (value) => integer(value, option, 1, 0x7fff_ffff));
  const rates = {
    fps: period && rateOf(period),
    bitrate: count('bitrate'),
    keyFrameInterval: count('keyFrameInterval'),
  };
  const targets = { ...given, codec, ...rates };
  const adopt = async (node: CodecNode): Promise<Encoder> => {
    await setCodedFormat(node, codec, given);
    const frames = await chooseDeviceFormat(node, given);
    const { tight } = await configureEncoder(node, { codec, frames, period });
    const conversion = frames.pixelFormat === given.pixelFormat ? undefined : await import('../frames/convert.js');
    const newParser = (): SourceParser<CheckedFrame> =>
      conversion ? new conversion.ConvertingParser(given, frames) : frameParser(frames, tight);
    const canForce = await hasControl(node.channel, V4L2_CID_MPEG_VIDEO_FORCE_KEY_FRAME);
    const encoder = new Encoder(node, given, { codec, frames, period, targets, canForce, newParser });
    await encoder.controls.set(await settingsFor(node.channel, targets));
    return encoder;
  };
  return openCodec(host, { kind: 'encoder', path: options.path, to: codec, preferredFrom: given.pixelFormat, adopt });
}

/**
 * Opens a hardware encoder. If it does not take the pixel format, frames are converted for it. The level of H.264 or
 * HEVC is raised to cover the size, the rate and the bitrate.
 *
 * @example
 * ```js
 * const encoder = await openEncoder({ codec: 'H264', width: 1280, height: 720, pixelFormat: 'YUYV', fps: 30 });
 * console.log(encoder.path, encoder.deviceFormat);
 * await encoder.close();
 * ```
 * @throws `V4L2Error` with `ENOENT` if no encoder has the codec, `EINVAL` for a pixel format that can be neither taken
 * nor converted, or `ENOTSUP` for an option that the driver has no control for.
 * @throws `RangeError` if the encoder lacks the size, or has no level for the size and rate.
 */
export function openEncoder(options: EncoderOptions): Promise<Encoder> {
  return traced(openEncoderOn(thisHost, options));
}
