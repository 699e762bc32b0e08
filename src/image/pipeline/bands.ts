import type { Rectangle } from '../../model/size.js';
import type { ByteRows } from '../../sys/libyuv.js';
import { bandHeight, type Picture, partOf, storedRow } from '../picture.js';
import { scratch } from '../scratch.js';
import type { Decode, PixelSize } from './engine.js';

/** Decoded rows of a window, from its left edge. `top` and `bottom` count from the top of the window. */
export interface Band extends ByteRows {
  readonly top: number;
  readonly bottom: number;
}

/** The pixels of a window, from the top down. A band may start again in the last two rows of the one before. */
export interface Bands {
  /** The band that starts at a row, valid until the next. It may be decoded straight into the start of `room`. */
  read(top: number, room?: Uint8Array): Band;
}

const decodedMemory = scratch();
const wovenMemory = scratch();

/** Widens an area to whole groups of samples, and in a mosaic to the neighbours that its edge pixels are made from. */
function surroundings({ model, width, height }: Picture, area: Rectangle): Rectangle {
  const margin = model.kind === 'bayer' ? 1 : 0;
  const across = Math.max(margin + 1, (model.shapes[1] ?? model.shapes[0]).across);
  const down = Math.max(margin + 1, model.shapes[1]?.down ?? 1);
  const left = Math.floor(Math.max(0, area.left - margin) / across) * across;
  const top = Math.floor(Math.max(0, area.top - margin) / down) * down;
  const right = Math.min(width, Math.ceil((area.left + area.width + margin) / across) * across);
  const bottom = Math.min(height, area.top + area.height + margin);
  return { left, top, width: right - left, height: bottom - top };
}

/** Decodes the window of a picture a band at a time, so that the whole of it is never in memory as pixels. */
export class BandReader implements Bands {
  constructor(
    private readonly picture: Picture,
    private readonly window: Rectangle,
    private readonly pixelSize: PixelSize,
    private readonly decode: Decode,
  ) {}

  read(top: number, room?: Uint8Array): Band {
    const { left, width } = this.window;
    const height = Math.min(bandHeight(width), this.window.height - top);
    const area = { left, top: this.window.top + top, width, height };
    const { data, stride } = this.picture.firstFieldRow === undefined ? this.stored(area, room) : this.woven(area);
    return { data, stride, top, bottom: top + height };
  }

  private stored(area: Rectangle, room?: Uint8Array): ByteRows {
    const part = surroundings(this.picture, area);
    const stride = part.width * this.pixelSize;
    const size = stride * part.height;
    const isExact = part.width === area.width && part.height === area.height;
    const pixels = this.decode(
      partOf(this.picture, part),
      room && isExact ? room.subarray(0, size) : decodedMemory(size),
    );
    return { data: pixels.subarray((area.top - part.top) * stride + (area.left - part.left) * this.pixelSize), stride };
  }

  /** Takes every other row from each of two fields that are stored one after the other. */
  private woven(area: Rectangle): ByteRows {
    const stride = area.width * this.pixelSize;
    const data = wovenMemory(stride * area.height);
    for (let start = 0; start < Math.min(2, area.height); start++) {
      const top = storedRow(this.picture, area.top + start);
      const height = Math.ceil((area.height - start) / 2);
      const field = this.stored({ ...area, top, height });
      for (let index = 0, from = 0; index < height; index++, from += field.stride) {
        data.set(field.data.subarray(from, from + stride), (start + 2 * index) * stride);
      }
    }
    return { data, stride };
  }
}
