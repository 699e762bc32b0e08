import { isWholeJpeg, startsAsJpeg } from '../model/jpeg.js';
import { isJpegFormat } from '../model/pixel-formats.js';
import { V4L2Error } from '../sys/errors/error.js';
import type { Frame } from './frame.js';

/** A camera sends a few broken pictures as it starts. This many are a fault that will not pass. */
const MAX_BROKEN = 30;

/** No driver flags a JPEG that the camera itself cut short. A flagged frame comes only to those who asked for it. */
function isSecretlyBroken({ pixelFormat, flags, data }: Frame): boolean {
  return isJpegFormat(pixelFormat) && !flags.includes('ERROR') && !isWholeJpeg(data);
}

/** The first whole picture after `settle` milliseconds of frames, or undefined if they end first. */
export async function takeStill<F extends Frame>(frames: AsyncIterable<F>, settle: number): Promise<F | undefined> {
  let first: { time: number; timestamp: bigint } | undefined;
  let broken = 0;
  let hasSeenJpeg = false;
  for await (const frame of frames) {
    first ??= { time: performance.now(), timestamp: frame.timestamp };
    // Timestamps may stand still, so they count only where the clock does, as under a test's fake timers.
    const waited = performance.now() - first.time || Math.max(0, Number(frame.timestamp - first.timestamp) / 1e6);
    if (waited < settle) continue;
    if (!isSecretlyBroken(frame)) return frame;
    hasSeenJpeg ||= startsAsJpeg(frame.data);
    if (++broken < MAX_BROKEN) continue;
    // A source that sends something else under the name of JPEG is not ours to judge.
    if (!hasSeenJpeg) return frame;
    const reason = `none of ${MAX_BROKEN} frames was a whole JPEG; try a smaller size or a raw format, or check what sends them`;
    throw new V4L2Error({ code: 'EIO', syscall: 'ioctl', ioctl: 'VIDIOC_DQBUF', reason });
  }
  return undefined;
}
