// The steps of the kernel's encoder interface, up to its buffers.

import { getFormat } from '../../device/formats/format.js';
import { listFormats } from '../../device/formats/format-list.js';
import { bufferTypes, type Format, type Fraction } from '../../model/format.js';
import { lowest } from '../../model/lowest.js';
import { pictureRank } from '../../model/picture-formats.js';
import { findModel } from '../../model/pixel-formats.js';
import { orNull } from '../../sys/errors/error.js';
import { VIDIOC_S_PARM } from '../../uapi/videodev2/ioctls.js';
import { type CheckedFrame, colourOf, type RawFormat } from '../frames/frame.js';
import { type FrameLayouts, layoutsOf } from '../frames/layout.js';
import { type CodecNode, codesOf } from '../node.js';
import { checkSizeChosen, selectVisible, setQueueFormat, UNSUPPORTED } from '../setup.js';

export interface EncoderFormats {
  readonly codec: string;
  /** The frames as the device gets them. */
  readonly frames: RawFormat;
  readonly period: Fraction | undefined;
}

/** Small pictures compress badly, and carry the same headers as large ones. */
const MIN_PACKET_BYTES = 512 * 1024;

/** The first step. It is taken once for each open file, since s5p-mfc starts an instance of its firmware every time. */
export function setCodedFormat({ channel, output }: CodecNode, codec: string, frames: RawFormat): Promise<Format> {
  const size = Math.max(MIN_PACKET_BYTES, Math.ceil(frames.width * frames.height * 1.5));
  return setQueueFormat(channel, output, { ...frames, pixelFormat: codec, planes: [{ stride: 0, size }] });
}

/** 4:2:0 is what encoders work in, so it comes first. Then come other Y'CbCr formats, and then RGB. */
function targetRank(pixelFormat: string): number {
  const model = findModel(pixelFormat);
  if (model?.kind === 'yuv') return model.shapes[model.cb.plane]?.down === 2 ? 0 : 1;
  return model?.kind === 'rgb' ? 2 : Infinity;
}

/**
 * The format to give the device: that of the frames if it takes it, or else the best that they can be converted to.
 * What it takes can depend on the coded format.
 */
export async function chooseDeviceFormat(node: CodecNode, frames: RawFormat): Promise<RawFormat> {
  const listed = codesOf(await listFormats(node.channel, node.input));
  if (listed.includes(frames.pixelFormat) || pictureRank(frames.pixelFormat) === Infinity) return frames;
  const targets = listed.filter((code) => targetRank(code) < Infinity);
  return { ...frames, pixelFormat: lowest(targets, (code) => [targetRank(code)]) ?? frames.pixelFormat };
}

/** Most encoders take the rate on the raw queue, but iris takes it on the coded one. s5p-mfc does not say that it can. */
async function setRate({ channel, input, output }: CodecNode, timeperframe: Fraction): Promise<void> {
  // The raw queue goes first, since its rate is also copied to the coded one.
  for (const [type, parm] of [
    [input, { output: { timeperframe } }],
    [output, { capture: { timeperframe } }],
  ] as const) {
    await orNull(channel.call(VIDIOC_S_PARM, { type: bufferTypes.value(type, 'type'), parm }), ...UNSUPPORTED);
  }
}

/** Sets the raw format, the rate and the visible size. The order matters, since each step may reset the later ones. */
export async function configureEncoder(
  node: CodecNode,
  { frames, period }: EncoderFormats,
  first?: CheckedFrame,
): Promise<FrameLayouts & { format: Format; coded: Format }> {
  const { channel, input, output } = node;
  const format = await setQueueFormat(channel, input, { ...frames, ...colourOf(first) });
  if (period) await setRate(node, period);
  checkSizeChosen(channel, format, frames, await selectVisible(channel, format, frames));
  return { format, coded: await getFormat(channel, output), ...layoutsOf(format, { ...frames, left: 0, top: 0 }) };
}
