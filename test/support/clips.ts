import { execFileSync } from 'node:child_process';

/** What ffprobe finds in a clip, once it has decoded every frame. */
export function probe(path) {
  const entries = 'stream=codec_name,width,height,pix_fmt,nb_read_frames:format=duration,format_name';
  const args = ['-v', 'quiet', '-count_frames', '-show_entries', entries, '-of', 'json', `file:${path}`];
  const { streams, format } = JSON.parse(String(execFileSync('ffprobe', args)));
  const [{ codec_name: codec, width, height, pix_fmt: pixels, nb_read_frames: frames }] = streams;
  const { format_name: container, duration } = format;
  return { container, codec, width, height, pixels, frames: Number(frames), seconds: Number(duration) };
}
