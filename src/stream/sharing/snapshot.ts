import type { Format } from '../../model/format.js';
import type { FrameStream } from '../capture.js';
import { CapturedFrame, type DeliveredFrame, joined } from '../frame.js';
import { takeStill } from '../still.js';

/** On a running stream, one frame may be waiting when a snapshot is asked for, and one more under way. */
const EARLY_FRAMES = 2;

/** Leaves out frames that began before `since`. It counts them, since timestamps can be frozen or on another clock. */
async function* exposedAfter(since: bigint, frames: FrameStream): AsyncGenerator<DeliveredFrame> {
  for await (const frame of frames) if (frame.timestamp >= since || frames.stats.delivered > EARLY_FRAMES) yield frame;
}

function ownCopy(frame: DeliveredFrame, format: Format): DeliveredFrame {
  const data = joined(frame.planes);
  let end = 0;
  const planes = frame.planes.map(({ data: { length }, stride }) => {
    end += length;
    return { data: data.subarray(end - length, end), stride };
  });
  // The frame's own facts count, since the format can change in an outage.
  return Object.assign(new CapturedFrame(format, frame, data), { ...frame, data, planes });
}

/** A copy of one frame from after `since`, or undefined if the consumer ends first. It ends the consumer. */
export async function snapshotFrom(
  frames: FrameStream,
  since: bigint,
  settle: number,
): Promise<DeliveredFrame | undefined> {
  const { format } = await frames.start();
  const frame = await takeStill(exposedAfter(since, frames), settle);
  return frame && ownCopy(frame, format);
}
