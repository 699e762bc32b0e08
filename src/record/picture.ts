import { toJpeg, toPng } from '../image/index.js';
import { type Destination, type DestinationContext, NO_CONTENTS } from './destination.js';
import { saveFile } from './files/save-file.js';
import { pictureOf, sizeOf } from './input/frames.js';

/** Saves a frame as a PNG or a JPEG. */
export function openPicture(path: string, isPng: boolean, { stop, onWait }: DestinationContext): Destination {
  let contents = NO_CONTENTS;
  return {
    get contents() {
      return contents;
    },
    async write(sample) {
      const size = sizeOf(sample);
      await saveFile(path, await (isPng ? toPng : toJpeg)(pictureOf(sample)), { signal: stop, onWait });
      contents = { ...size, frames: 1, duration: 0 };
      return 'written';
    },
    async close() {},
  };
}
