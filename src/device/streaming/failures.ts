import type { BufferType, Format } from '../../model/format.js';
import { hasQuirk } from '../../model/quirks.js';
import type { Diagnosis } from '../../stream/capture.js';
import { hasCode, reworded } from '../../sys/errors/error.js';
import { bufferTypesOf, isMemoryToMemory, type Node, needsPipeline } from '../capability.js';
import { whereThePicturesAre } from '../discovery/siblings.js';
import { getFormat } from '../formats/format.js';
import { lacksWriter } from './loopback.js';
import type { StreamRequest } from './negotiate.js';

// Why a stream does not start or gives nothing, told in terms of what its node is for.

export type Direction = 'CAPTURE' | 'OUTPUT';

const NO_WRITER = 'nothing is writing to this loopback device; start the program that feeds it first';
const NO_PIPELINE =
  'the media pipeline behind this node must be set up first, in a matching format: see route() of v4l2-ffi/media';

const formatText = ({ width, height, pixelFormat }: Format): string => `${width}x${height} ${pixelFormat}`;

async function aboutMetadata({ channel }: Node): Promise<string> {
  const advice = await whereThePicturesAre(channel.handle.path);
  return `this is a metadata node, which gives data about frames while their camera streams; ${advice}`;
}

/** The error for a node that has no queue in a direction. */
export async function wrongNodeError(node: Node, direction: Direction, wanted?: BufferType): Promise<Error> {
  const { channel, capability } = node;
  if (hasQuirk(capability, 'needsWriter') && (wanted ?? `VIDEO_${direction}`) === `VIDEO_${direction}`) {
    if (direction === 'CAPTURE') return channel.error('EIO', NO_WRITER);
    return channel.error('EBUSY', 'another stream is writing to this loopback device; stop that one first');
  }
  const has = bufferTypesOf(capability).join(', ') || 'no buffers';
  const advice =
    direction === 'CAPTURE'
      ? await whereThePicturesAre(channel.handle.path)
      : '`npx v4l2 list` shows the kind of each node';
  const reason = `this node cannot ${direction.toLowerCase()} ${wanted ?? 'frames'}, as it carries ${has}`;
  return channel.error('EINVAL', `${reason}; ${advice}`);
}

/** What to check when a capture gives no frames. */
async function adviceOnSilence(node: Node, type: BufferType): Promise<string> {
  if (type === 'META_CAPTURE') return aboutMetadata(node);
  if (hasQuirk(node.capability, 'needsWriter')) return 'nothing is writing to this loopback device now';
  const { handle } = node.channel;
  if (needsPipeline(node.capability) && handle.fd >= 0) {
    const found = await (await import('../graph/explain.js')).explainSilence(handle);
    if (found) return found;
  }
  if (!isMemoryToMemory(node.capability)) return 'check the source and the cable, or raise the timeout option';
  return 'this node only converts the frames that output() writes to it; v4l2-ffi/codec does both';
}

function adviceOnDamage({ channel, capability }: Node): string {
  if (channel.handle.fd < 0) return 'check the frames that the virtual device was given';
  return hasQuirk(capability, 'needsWriter') ? 'check the program that writes to this loopback' : 'check the cable';
}

/** A decoder ends its stream when it finds another format in what it is given, and waits for a new one. */
async function checkEnd({ channel, capability }: Node, format: Format, delivered: number): Promise<void> {
  if (!isMemoryToMemory(capability)) return;
  const now = await getFormat(channel, format.type);
  if (delivered > 0 && formatText(now) === formatText(format)) return;
  const reason =
    `the driver ended the stream after ${delivered} frames, and its format is now ${formatText(now)}; ` +
    'start a new stream for the rest, or use v4l2-ffi/codec, which follows such changes';
  throw channel.error('EPIPE', reason, { ioctl: 'VIDIOC_DQBUF' });
}

export function diagnosisOf(node: Node): Diagnosis {
  return {
    silence: (type) => adviceOnSilence(node, type),
    damage: () => adviceOnDamage(node),
    end: (format, delivered) => checkEnd(node, format, delivered),
  };
}

/** A failure to set up a stream, told better if the kind of node explains it. */
export async function explainSetup(
  node: Node,
  type: BufferType,
  { format }: StreamRequest,
  error: unknown,
): Promise<unknown> {
  if (!hasCode(error, 'EINVAL', 'EIO')) return error;
  const hasNoFormat = error.code === 'EINVAL' && error.ioctl === 'VIDIOC_G_FMT';
  const wantsPicture = format.type === undefined && (error.ioctl === 'VIDIOC_S_FMT' || hasNoFormat);
  if (type === 'META_CAPTURE' && wantsPicture) return reworded(error, { reason: await aboutMetadata(node) });
  if (type === 'VIDEO_CAPTURE' && (await lacksWriter(node))) return reworded(error, { code: 'EIO', reason: NO_WRITER });
  if (!hasNoFormat) return error;
  const advice = await whereThePicturesAre(node.channel.handle.path);
  return reworded(error, { reason: `this node has no format for ${type}, so it cannot stream; ${advice}` });
}

/** A failure of `STREAMON` on a node with a media pipeline. The node must still have the format that failed. */
export async function explainStart({ capability, channel }: Node, error: unknown): Promise<unknown> {
  if (!hasCode(error, 'EPIPE', 'ENOLINK', 'EINVAL', 'ENXIO') || error.ioctl !== 'VIDIOC_STREAMON') return error;
  const isMediaNode = needsPipeline(capability);
  // Older drivers of pipelines lack that flag, but give these two codes for little else.
  const isWorthAsking = channel.handle.fd >= 0 && (isMediaNode || hasCode(error, 'EPIPE', 'ENOLINK'));
  const found = isWorthAsking ? await (await import('../graph/explain.js')).explainPipeline(channel.handle) : undefined;
  const reason = found ?? (isMediaNode ? NO_PIPELINE : undefined);
  return reason ? reworded(error, { reason }) : error;
}
