import { type Host, thisHost } from '../device/discovery/list.js';
import { getFormat } from '../device/formats/format.js';
import { checkOptions, integer, optional } from '../model/arguments.js';
import { bufferTypes, type Format, type Fraction } from '../model/format.js';
import { periodOf } from '../model/fraction.js';
import { isJpegFormat } from '../model/pixel-formats.js';
import { traced } from '../sys/errors/call-site.js';
import { orNull } from '../sys/errors/error.js';
import {
  V4L2_CID_MPEG_VIDEO_BITRATE,
  V4L2_CID_MPEG_VIDEO_FORCE_KEY_FRAME,
  V4L2_CID_MPEG_VIDEO_FRAME_RC_ENABLE,
  V4L2_CID_MPEG_VIDEO_GOP_SIZE,
} from '../uapi/v4l2-controls/codec.js';
import { V4L2_CID_MPEG_VIDEO_H264_I_PERIOD } from '../uapi/v4l2-controls/codec-h264.js';
import { V4L2_ENC_CMD_STOP } from '../uapi/videodev2/codecs.js';
import { VIDIOC_ENCODER_CMD, VIDIOC_QUERYCTRL, VIDIOC_S_CTRL, VIDIOC_S_PARM } from '../uapi/videodev2/ioctls.js';
import { Codec } from './codec.js';
import { openCodec } from './find.js';
import {
  type CheckedFrame,
  checkFrame,
  checkRawFormat,
  colourOf,
  type InputFrame,
  type RawFormat,
} from './frames/frame.js';
import { FrameQueues } from './frames/input-queue.js';
import { type Layout, type Layouts, layoutsOf } from './frames/layout.js';
import type { CodecNode } from './node.js';
import type { Packet } from './packets/packet.js';
import { startPacketResults } from './packets/result-queue.js';
import type { CodecSource } from './run/source-reader.js';
import type { CodecStrategy, InputQueue } from './run/strategy.js';
import type { CodecStream, CodecStreamOptions } from './run/stream.js';
import { checkCode, checkSizeChosen, selectVisible, setQueueFormat, UNSUPPORTED } from './setup.js';

/** Options of `openEncoder()`. The size and the pixel format are those of the frames that will go in. */
export interface EncoderOptions extends RawFormat {
  /** The four-character code of the result, such as `'H264'`, `'HEVC'`, `'VP80'` or `'JPEG'`. */
  codec: string;
  /** The default is the first encoder that can do the job. */
  path?: string;
  /** The rate that the stream plays at, by which the encoder spends its bitrate. Null leaves it to the driver. */
  fps?: number | null;
  /** Bits a second. */
  bitrate?: number;
  /** Frames from one key frame to the next. */
  keyFrameInterval?: number;
}

interface Settings {
  readonly codec: string;
  readonly frames: RawFormat;
  readonly period: Fraction | undefined;
  /** Whether the driver has a control that forces a key frame. */
  readonly canForce: boolean;
}

/** Small pictures compress badly, and carry the same headers as large ones. */
const MIN_PACKET_BYTES = 512 * 1024;

/** The steps of the kernel's encoder interface up to its buffers. The order matters: each may undo the next. */
async function configure(
  { channel, input, output }: CodecNode,
  { codec, frames, period }: Settings,
  first?: CheckedFrame,
): Promise<Layouts & { format: Format; coded: Format }> {
  const size = Math.max(MIN_PACKET_BYTES, Math.ceil(frames.width * frames.height * 1.5));
  await setQueueFormat(channel, output, { ...frames, pixelFormat: codec, planes: [{ stride: 0, size }] });
  const format = await setQueueFormat(channel, input, { ...frames, ...colourOf(first) });
  if (period) {
    // Without asking first, since s5p-mfc takes a rate and does not say so.
    const params = { type: bufferTypes.value(input, 'type'), parm: { output: { timeperframe: period } } };
    await orNull(channel.call(VIDIOC_S_PARM, params), ...UNSUPPORTED);
  }
  checkSizeChosen(channel, format, frames, await selectVisible(channel, format, frames));
  return { format, coded: await getFormat(channel, output), ...layoutsOf(format, { ...frames, left: 0, top: 0 }) };
}

/** Turns frames into packets. It comes from `openEncoder()`. */
export class Encoder extends Codec {
  readonly codec: string;
  /** What each frame must be. */
  readonly format: Readonly<RawFormat>;
  readonly #node: CodecNode;
  readonly #settings: Settings;
  readonly #tight: Layout;
  #isKeyFrameWanted = false;

  /** @internal */
  constructor(node: CodecNode, settings: Settings, tight: Layout) {
    super(node);
    this.codec = settings.codec;
    this.format = Object.freeze(settings.frames);
    this.#node = node;
    this.#settings = settings;
    this.#tight = tight;
  }

  /** A packet for each frame of the source. Each call makes a stream of its own, which starts with a key frame. */
  encode(source: CodecSource<InputFrame>, options: CodecStreamOptions = {}): CodecStream<Packet> {
    const { channel } = this.#node;
    const { frames, period } = this.#settings;
    const frameQueues = new FrameQueues(channel);
    const strategy: CodecStrategy<CheckedFrame, Packet> = {
      period: period && (BigInt(period.numerator) * 1_000_000_000n) / BigInt(period.denominator),
      check: (value) => checkFrame(value, frames, this.#tight),
      start: async (first, { buffers }) => {
        this.#isKeyFrameWanted = false;
        const side = await configure(this.#node, this.#settings, first);
        const queues = await frameQueues.start(first, side, buffers, () =>
          startPacketResults(channel, side.coded, buffers),
        );
        return { ...queues, input: this.#withKeyFrames(queues.input) };
      },
      stop: () => channel.call(VIDIOC_ENCODER_CMD, { cmd: V4L2_ENC_CMD_STOP }),
    };
    return this.run(strategy, source, options);
  }

  /** Makes a key frame of the next frame that goes in. Those that are in the device already come out first. */
  forceKeyFrame(): void {
    this.#isKeyFrameWanted = !isJpegFormat(this.codec);
  }

  /** A driver without a control for it is drained and started afresh, which gives a key frame too. */
  #withKeyFrames(input: InputQueue<CheckedFrame>): InputQueue<CheckedFrame> {
    const load: typeof input.load = (...args) => {
      if (!this.#isKeyFrameWanted) return input.load(...args);
      this.#isKeyFrameWanted = false;
      const loaded = this.#settings.canForce ? input.load(...args) : undefined;
      const force = { id: V4L2_CID_MPEG_VIDEO_FORCE_KEY_FRAME, value: 1 };
      const { channel } = this.#node;
      return loaded && { ...loaded, send: () => channel.call(VIDIOC_S_CTRL, force).then(loaded.send) };
    };
    return { ...input, load };
  }
}

async function hasControl({ channel }: CodecNode, id: number): Promise<boolean> {
  return (await orNull(channel.call(VIDIOC_QUERYCTRL, { id }), ...UNSUPPORTED)) !== null;
}

/** The controls that stand for the options. Fails if the driver has none for one that was given. */
async function controlsFor(
  node: CodecNode,
  codec: string,
  { bitrate, keyFrameInterval }: Pick<EncoderOptions, 'bitrate' | 'keyFrameInterval'>,
): Promise<Record<number, number>> {
  const values: Record<number, number> = {};
  const offer = async (id: number, value: number): Promise<boolean> => {
    const exists = await hasControl(node, id);
    if (exists) values[id] = value;
    return exists;
  };
  const lacking = (option: string): Error =>
    node.channel.error('ENOTSUP', `this encoder has no control for ${option}; leave it out, and see controls.list()`);
  if (bitrate !== undefined) {
    if (!(await offer(V4L2_CID_MPEG_VIDEO_BITRATE, bitrate))) throw lacking('bitrate');
    // mediatek and s5p-mfc start with rate control off.
    await offer(V4L2_CID_MPEG_VIDEO_FRAME_RC_ENABLE, 1);
  }
  if (keyFrameInterval !== undefined && !isJpegFormat(codec)) {
    const hasGroups = await offer(V4L2_CID_MPEG_VIDEO_GOP_SIZE, keyFrameInterval);
    const hasPeriod = codec === 'H264' && (await offer(V4L2_CID_MPEG_VIDEO_H264_I_PERIOD, keyFrameInterval));
    if (!hasGroups && !hasPeriod) throw lacking('keyFrameInterval');
  }
  return values;
}

export async function openEncoderOn(host: Host, options: EncoderOptions): Promise<Encoder> {
  const known = ['codec', 'width', 'height', 'pixelFormat', 'path', 'fps', 'bitrate', 'keyFrameInterval'] as const;
  checkOptions(options, 'The options', known);
  const codec = checkCode(options.codec, 'codec', 'H264');
  const asked = { codec, frames: checkRawFormat(options), period: optional(options.fps ?? undefined, periodOf) };
  const count = (option: 'bitrate' | 'keyFrameInterval'): number | undefined =>
    optional(options[option], (value) => integer(value, option, 1, 0x7fff_ffff));
  const targets = { bitrate: count('bitrate'), keyFrameInterval: count('keyFrameInterval') };
  const adopt = async (node: CodecNode): Promise<Encoder> => {
    const settings = { ...asked, canForce: await hasControl(node, V4L2_CID_MPEG_VIDEO_FORCE_KEY_FRAME) };
    const encoder = new Encoder(node, settings, (await configure(node, settings)).tight);
    await encoder.controls.set(await controlsFor(node, codec, targets));
    return encoder;
  };
  return openCodec(host, { kind: 'encoder', path: options.path, to: codec, adopt });
}

/** Opens a hardware encoder. It fails unless the encoder takes exactly this size and pixel format. */
export function openEncoder(options: EncoderOptions): Promise<Encoder> {
  return traced(openEncoderOn(thisHost, options));
}
