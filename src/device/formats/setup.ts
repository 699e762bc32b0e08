import { isDeepStrictEqual } from 'node:util';
import { type BufferType, bufferTypes, type Format } from '../../model/format.js';
import { roomForPlanes } from '../../stream/buffers/dequeue.js';
import { errnoOf } from '../../sys/errors/errno.js';
import { V4L2_MEMORY_MMAP } from '../../uapi/videodev2/buffers.js';
import { VIDIOC_QUERYBUF, VIDIOC_REQBUFS, VIDIOC_S_FMT, VIDIOC_TRY_FMT } from '../../uapi/videodev2/ioctls.js';
import type { Node } from '../capability.js';
import { forgetPastStreams, typeNow } from '../streaming/loopback.js';
import { getFormat, sendFormat } from './format.js';
import { type StreamParams, setParams } from './params.js';

// The calls that set a node up outside a stream. Each runs within a turn.

/**
 * Lets other programs have the device. Some drivers make a descriptor the owner as soon as it sets anything, even in
 * vain, until it asks for no buffers. While there are buffers, which that would free, the owner stays.
 */
export async function disown({ channel }: Node, bufferType: BufferType | undefined): Promise<void> {
  if (!bufferType) return;
  const queue = { type: bufferTypes.value(bufferType, 'type'), memory: V4L2_MEMORY_MMAP };
  const { errno } = await channel.send(VIDIOC_QUERYBUF, { ...queue, m: roomForPlanes(queue.type) });
  if (errno === errnoOf('EINVAL')) await channel.send(VIDIOC_REQBUFS, { ...queue, count: 0 });
}

/** Makes a change, and does not stay the device's owner for it. */
export function withoutOwning<T>(node: Node, change: () => Promise<T>, type = node.typeOrOwn(undefined)): Promise<T> {
  return change().finally(() => disown(node, type));
}

export async function currentFormat(node: Node, type: BufferType | undefined): Promise<Format> {
  return getFormat(node.channel, node.requireType(await typeNow(node, type)));
}

export async function tryFormat(node: Node, wanted: Partial<Format>): Promise<Format> {
  const current = await currentFormat(node, wanted.type);
  const tried = await sendFormat(node.channel, VIDIOC_TRY_FMT, current, wanted);
  // An output may keep the format that it was only asked to try.
  const isKept =
    current.type.includes('OUTPUT') && !isDeepStrictEqual(await currentFormat(node, current.type), current);
  if (isKept) await sendFormat(node.channel, VIDIOC_TRY_FMT, current, current);
  return tried;
}

export async function changeFormat(node: Node, wanted: Partial<Format>): Promise<Format> {
  await forgetPastStreams(node);
  const current = await currentFormat(node, wanted.type);
  return withoutOwning(node, () => sendFormat(node.channel, VIDIOC_S_FMT, current, wanted), current.type);
}

export async function changeParams(
  node: Node,
  asked: BufferType | undefined,
  changes: Partial<StreamParams>,
): Promise<StreamParams> {
  const type = node.requireType(await typeNow(node, asked));
  return withoutOwning(node, () => setParams(node, type, changes), type);
}
