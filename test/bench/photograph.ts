// One 1080p photograph as a webcam would send it. The cost of JPEG follows its content, so bars or noise would mislead.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const FOLDER = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'v4l2-frames');

/** The photograph is from Debian's mate-backgrounds, which is only unpacked. */
const RECIPE = `
  apt-get -qq download mate-backgrounds
  dpkg-deb --fsys-tarfile ./*.deb | tar -xO ./usr/share/backgrounds/mate/nature/Dune.jpg >source.jpg
  ffmpeg -y -v error -i source.jpg -vf scale=1920:-1:flags=lanczos,crop=1920:1080 source.ppm
  ffmpeg -y -v error -i source.ppm -pix_fmt yuyv422 -f rawvideo photo.yuyv
  cjpeg -quality 75 -sample 2x1 -outfile part source.ppm
  rm ./*.deb source.*
`;

/** The paths of the photograph as 4:2:2 JPEG and as YUYV. The first call needs apt, ffmpeg and cjpeg. */
export function photograph(): { jpeg: string; yuyv: string } {
  const paths = { jpeg: join(FOLDER, 'photo.jpg'), yuyv: join(FOLDER, 'photo.yuyv') };
  if (!existsSync(paths.jpeg)) {
    mkdirSync(FOLDER, { recursive: true });
    execFileSync('bash', ['-euo', 'pipefail', '-c', RECIPE], { cwd: FOLDER });
    renameSync(join(FOLDER, 'part'), paths.jpeg);
  }
  return paths;
}
