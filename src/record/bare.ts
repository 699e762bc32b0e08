import { jpegParts } from '../image/files/jpeg-frame.js';
import { toJpeg } from '../image/index.js';
import { hasEndMarker, isWholeJpeg } from '../model/jpeg.js';
import { isJpegFormat } from '../model/pixel-formats.js';
import { type Destination, type DestinationContext, NO_CONTENTS, type Sample } from './destination.js';
import { openByteWriter } from './files/byte-writer.js';
import { pictureOf, sizeOf } from './input/frames.js';

/** A camera's JPEG gains the end marker that it may lack, since readers find the pictures by that. */
function jpegOf(sample: Sample): Uint8Array | Promise<Uint8Array> {
  const { pixelFormat, data } = sample;
  if (!isJpegFormat(pixelFormat)) return toJpeg(pictureOf(sample));
  return hasEndMarker(data) || !isWholeJpeg(data) ? data : Buffer.concat(jpegParts(sample).parts);
}

const bytesOf = ({ runUp = [], data }: Sample): Uint8Array =>
  runUp.length > 0 ? Buffer.concat([...runUp, data]) : data;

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
      const outcome = await writer.write(asJpeg ? await jpegOf(sample) : bytesOf(sample));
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
