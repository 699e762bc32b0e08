import { pictureRank } from '../../model/picture-formats.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import { orNull } from '../../sys/errors/error.js';
import { VIDIOC_G_INPUT } from '../../uapi/videodev2/ioctls.js';
import { type Node, needsPipeline } from '../capability.js';
import { NOTHING_THERE } from '../enumerate.js';
import type { NodeReach } from '../graph/reach.js';
import { formatsOf, readOffer } from '../modes/offer.js';
import { listInputs } from '../signals/inputs.js';
import { lacksWriter } from '../streaming/loopback.js';

async function lacksSignal({ channel }: Node): Promise<boolean> {
  const current = await orNull(channel.call(VIDIOC_G_INPUT), ...NOTHING_THERE);
  const input = (await listInputs(channel)).find(({ index }) => index === current);
  return input?.status.some((flag) => flag === 'NO_SIGNAL' || flag === 'NO_POWER') ?? false;
}

/**
 * What speaks against a camera's node giving an ordinary colour picture now, the weightiest first. All are 0 for a
 * plain webcam. It only asks, so a camera that another program streams from is neither disturbed nor passed over.
 */
export async function drawbacksOf(
  node: Node,
  reachOf: (path: string) => Promise<NodeReach | undefined>,
): Promise<number[]> {
  const offer = await readOffer(node);
  const hasPipeline = needsPipeline(node.capability);
  const reach = hasPipeline ? await reachOf(node.channel.handle.path) : undefined;
  // Such a node lists every format that some pipeline could bring, and its own tells which one does.
  const formats = hasPipeline && offer?.current ? [offer.current.pixelFormat] : offer ? formatsOf(offer) : [];
  const ranks = formats.map((code) => (isJpegFormat(code) ? 0 : pictureRank(code)));
  const rank = Math.min(...ranks);
  const isIdle = formats.length === 0 || (await lacksWriter(node)) || (await lacksSignal(node));
  return [
    ...[reach?.lacksSensor, isIdle, reach?.needsParameters, rank === Infinity, hasPipeline].map((is) =>
      Number(is ?? false),
    ),
    rank,
  ];
}
