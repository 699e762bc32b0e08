import { traced } from '../sys/errors/call-site.js';
import { InputReader } from './input/input-reader.js';
import { checkRecordOptions } from './options.js';
import { Recording } from './recording.js';
import { targetFileOf } from './target.js';
import type { RecordingReport, RecordOptions, RecordSource } from './types.js';

async function run(source: RecordSource, path: string, given: RecordOptions): Promise<RecordingReport> {
  const options = checkRecordOptions(given);
  // A feed is joined at once, so that no frame is missed while ffmpeg is looked for.
  const reader = new InputReader(source, options.before);
  const target = await targetFileOf(path, options).catch(async (error) => {
    await reader.close();
    throw error;
  });
  return new Recording(reader, path, target, options).run();
}

/**
 * Records frames into a file, and resolves to what the finished file holds. The name decides what is written: a clip
 * (`.mp4`, `.m4v`, `.mov`, `.mkv`, `.webm` or `.avi`, which need ffmpeg), one picture (`.png`, `.jpg`), or else bare
 * frames. Names such as `.gif` and `.flv` are refused. A stream is closed at the end, and a feed stays open.
 *
 * A clip has the size of its first frame, and later pictures are fitted into that. If frames are missing at its end, the
 * last picture is written once more to fill the time. Neither is done to H.264 or HEVC that is copied from a camera or an
 * encoder. At most 30 frames or 64 MiB wait for ffmpeg. After that a camera drops frames, and a feed first fills its queue.
 *
 * A regular file is emptied at the first frame, and written in place. Symbolic links are followed. `-`, a FIFO, a device
 * or a socket is written into. Bare frames end without an error when their reader leaves. If it stalls, `duration` and
 * `signal` give it 2 seconds to take the rest of a frame.
 *
 * @example
 * ```js
 * import { record } from 'v4l2-ffi/record';
 *
 * const { frames, duration } = await record(camera.frames(), 'clip.mp4', { duration: 5000 });
 * console.log(`${frames} frames in ${duration} ms`);
 * ```
 * @throws The source's own error, or a `V4L2Error`. What was recorded until then still plays.
 * - `ENOTSUP`: ffmpeg is missing, does not run, or has no encoder for this kind of file.
 * - `ENOENT`: the folder does not exist, or no hardware encoder has the codec.
 * - `ENOSPC`, `EFBIG`: the disk is full, or the file is too large for it. Only whole frames are left in it.
 * - `ENXIO`: no program came to read a FIFO within the `duration` of a clip.
 * - `ETIMEDOUT`: no frame that can be recorded came within `timeout`.
 * - `ENODATA`: the source ended before it gave a frame that can be decoded.
 * - `EIO`: ffmpeg was killed, stalled for 30 seconds, or failed. The error's `cause` holds its log.
 */
export function record(source: RecordSource, path: string, options: RecordOptions = {}): Promise<RecordingReport> {
  return traced(run(source, path, options));
}
