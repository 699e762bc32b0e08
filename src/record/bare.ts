import { toJpeg } from '../image/index.js';
import { isJpegFormat } from '../model/pixel-formats.js';
import { type Destination, type DestinationContext, NO_CONTENTS } from './destination.js';
import { openByteWriter } from './files/byte-writer.js';
import { pictureOf, sizeOf } from './input/frames.js';

/** Writes frames one after another, with nothing between them. With `asJpeg`, raw frames are compressed first. */
export async function openBare(path: string, asJpeg: boolean, context: DestinationContext): Promise<Destination> {
  const writer = await openByteWriter(path, context.stop, context.onWait);
  let contents = NO_CONTENTS;
  let latest = 0;
  return {
    get contents() {
      return contents;
    },
    async write(sample) {
      const { width, height } = contents.frames === 0 ? sizeOf(sample) : contents;
      const bytes = asJpeg && !isJpegFormat(sample.pixelFormat) ? await toJpeg(pictureOf(sample)) : sample.data;
      const outcome = await writer.write(bytes);
      if (outcome !== 'written') return outcome;
      latest = Math.max(latest, sample.seconds);
      // The last frame is taken to last as long as the others did.
      const period = contents.frames > 0 ? latest / contents.frames : 1 / (context.fps ?? Infinity);
      contents = { frames: contents.frames + 1, duration: (latest + period) * 1000, width, height };
      return outcome;
    },
    close: writer.close,
  };
}
