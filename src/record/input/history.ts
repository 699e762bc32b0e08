// Where a recording starts in the history of a feed.
import type { Feed } from '../../device/feed.js';
import { isH26x } from '../../model/bitstream.js';
import { framesToRecover } from '../../model/h26x/packets.js';
import type { FrameStream } from '../../stream/capture.js';
import { takenAt, toNanoseconds } from '../../stream/clock.js';
import type { Frame } from '../../stream/frame.js';

/** Leaves out the frames before `start`, but for those since the last key frame, which the later ones need. */
async function* fromKeyFrameAt(start: bigint, frames: FrameStream): AsyncGenerator<Frame> {
  let lead: Frame[] = [];
  for await (const frame of frames) {
    if (lead.length > 0 && framesToRecover(frame.pixelFormat, frame.data) === 0) lead = [];
    lead.push(frame);
    if (takenAt(frame) >= start) yield* lead.splice(0);
  }
}

/** Joins a feed so that no frame is missed. `frames` are those to record, and `stream` is the consumer behind them. */
export function joinFeed(feed: Feed, before = 0): { stream: FrameStream; frames: AsyncIterable<Frame> } {
  const needsKeyFrame = before > 0 && isH26x(feed.status.info?.format.pixelFormat ?? '');
  const stream = feed.frames({ before: needsKeyFrame ? Math.max(before, feed.history) : before, queue: Infinity });
  const start = process.hrtime.bigint() - toNanoseconds(before);
  return { stream, frames: needsKeyFrame ? fromKeyFrameAt(start, stream) : stream };
}
