import { viewOf } from '../../schema/type.js';
import type { Plane } from '../../sys/libyuv.js';
import type { PixelSize } from './engine.js';
import { isSameSize, type Plan } from './plan.js';

const OPAQUE_BLACK = Uint8Array.of(0, 0, 0, 255);

/** Copies `count` pixels, stepping through each side by its own number of bytes. */
type Copy = (
  source: DataView,
  from: number,
  fromStep: number,
  target: DataView,
  to: number,
  toStep: number,
  count: number,
) => void;

/** A loop for each size, since a test in one shared loop costs as much as the copy. */
const COPIES: Record<PixelSize, Copy> = {
  1(source, from, fromStep, target, to, toStep, count) {
    for (; count > 0; count--, from += fromStep, to += toStep) target.setUint8(to, source.getUint8(from));
  },
  2(source, from, fromStep, target, to, toStep, count) {
    for (; count > 0; count--, from += fromStep, to += toStep) target.setInt16(to, source.getInt16(from, true), true);
  },
  3(source, from, fromStep, target, to, toStep, count) {
    for (; count > 0; count--, from += fromStep, to += toStep) {
      target.setInt16(to, source.getInt16(from, true), true);
      target.setUint8(to + 2, source.getUint8(from + 2));
    }
  },
  4(source, from, fromStep, target, to, toStep, count) {
    for (; count > 0; count--, from += fromStep, to += toStep) target.setInt32(to, source.getInt32(from, true), true);
  },
};

/** The memory of a result, which puts each row of the scaled picture where the plan turns it to. */
export class Canvas {
  /** The place of the scaled picture's first pixel, and the bytes to the next in its row and in its column. */
  private readonly origin: number;
  private readonly across: number;
  private readonly down: number;
  private readonly rowBytes: number;
  /** Whether the rows of the scaled picture follow each other in the result. */
  private readonly isUpright: boolean;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly plan: Plan,
    private readonly pixelSize: PixelSize,
  ) {
    const { inset, transposed, mirroredAcross, mirroredDown } = plan;
    const stride = plan.width * pixelSize;
    const left = inset.left + (mirroredAcross ? inset.width - 1 : 0);
    const top = inset.top + (mirroredDown ? inset.height - 1 : 0);
    const [rightward, downward] = [mirroredAcross ? -pixelSize : pixelSize, mirroredDown ? -stride : stride];
    this.origin = top * stride + left * pixelSize;
    this.across = transposed ? downward : rightward;
    this.down = transposed ? rightward : downward;
    this.rowBytes = plan.scaled.width * pixelSize;
    this.isUpright = this.across === pixelSize && this.down === this.rowBytes;
    if (!isSameSize(inset, plan)) {
      Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).fill(OPAQUE_BLACK.subarray(0, pixelSize));
    }
  }

  /** Where the rows from `top` on belong, if they can be written there as they come. */
  roomAt(top: number): Uint8Array | undefined {
    return this.isUpright ? this.bytes.subarray(this.origin + top * this.down) : undefined;
  }

  /** Places `count` rows, the first of which is row `top` of the scaled picture. */
  put({ data, stride }: Plane, top: number, count: number): void {
    const { bytes, across, down, rowBytes, pixelSize } = this;
    const start = this.origin + top * down;
    if (this.isUpright && stride === rowBytes) {
      const isInPlace = data.buffer === bytes.buffer;
      if (!isInPlace) bytes.set(data.subarray(0, count * stride), start);
    } else if (across === pixelSize) {
      for (let row = 0; row < count; row++) {
        bytes.set(data.subarray(row * stride, row * stride + rowBytes), start + row * down);
      }
    } else {
      const [source, target, copy] = [viewOf(data), viewOf(bytes), COPIES[pixelSize]];
      const { width } = this.plan.scaled;
      // Each run follows a row of the result where it can, since scattered writes are slower than scattered reads.
      if (this.plan.transposed && count > 1) {
        for (let x = 0; x < width; x++) copy(source, x * pixelSize, stride, target, start + x * across, down, count);
      } else {
        for (let y = 0; y < count; y++) copy(source, y * stride, pixelSize, target, start + y * down, across, width);
      }
    }
  }
}
