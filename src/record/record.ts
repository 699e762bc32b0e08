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
 * frames. The file is not touched before the first frame. A stream is closed at the end, and a feed stays open.
 * @example
 * ```js
 * import { record } from 'v4l2-ffi/record';
 *
 * const { frames, duration } = await record(camera.frames(), 'clip.mp4', { duration: 5000 });
 * console.log(`${frames} frames in ${duration} ms`);
 * ```
 * @throws The source's own error, or a `V4L2Error`: `ENOTSUP` without ffmpeg, `ETIMEDOUT` or `ENODATA` if no picture
 * came, `ENOSPC` on a full disk, `EIO` if ffmpeg failed. What was recorded until then still plays.
 */
export function record(source: RecordSource, path: string, options: RecordOptions = {}): Promise<RecordingReport> {
  return traced(run(source, path, options));
}
