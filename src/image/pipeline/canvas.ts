import type { ByteRows } from '../../sys/libyuv.js';
import { lumaWeights } from '../colour.js';
import { copyRows } from '../layout.js';
import { DEEP_GREY, type PixelSize, type Turn } from './engine.js';
import { fromEngines } from './engines.js';
import { isSameSize, type Plan } from './plan.js';

/** One pixel of the background. */
function backgroundPixel({ background }: Plan, pixelSize: PixelSize): Uint8Array {
  if (pixelSize > DEEP_GREY) return Uint8Array.of(...background, 255).subarray(0, pixelSize);
  const { red, green, blue } = lumaWeights({ encoding: '601', fullRange: true });
  return new Uint8Array(pixelSize).fill(Math.round(red * background[0] + green * background[1] + blue * background[2]));
}

/** The memory of a result, which puts each row of the scaled picture where the plan turns it to. */
export class Canvas {
  /** The place of the scaled picture's first pixel, and the bytes to the next in its column. */
  private readonly origin: number;
  private readonly down: number;
  private readonly rowBytes: number;
  /** Absent where each row of the scaled picture is a run of the result. */
  private readonly turn: Turn | undefined;

  constructor(
    private readonly bytes: Uint8Array,
    plan: Plan,
    pixelSize: PixelSize,
  ) {
    const { inset, scaled, transposed, mirroredAcross, mirroredDown } = plan;
    const stride = plan.width * pixelSize;
    const left = inset.left + (mirroredAcross ? inset.width - 1 : 0);
    const top = inset.top + (mirroredDown ? inset.height - 1 : 0);
    const [rightward, downward] = [mirroredAcross ? -pixelSize : pixelSize, mirroredDown ? -stride : stride];
    const [across, down] = transposed ? [downward, rightward] : [rightward, downward];
    const origin = top * stride + left * pixelSize;
    this.origin = origin;
    this.down = down;
    this.rowBytes = scaled.width * pixelSize;
    const placement = { ...scaled, bytes, origin, across, down, pixelSize, transposed };
    this.turn = across === pixelSize ? undefined : fromEngines((engine) => engine.turner?.(placement));
    if (isSameSize(inset, plan)) return;
    const [whole, pixel] = [
      Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
      backgroundPixel(plan, pixelSize),
    ];
    if (inset.width < plan.width) whole.fill(pixel);
    else whole.fill(pixel, 0, inset.top * stride).fill(pixel, (inset.top + inset.height) * stride);
  }

  /** Where the rows from `top` on belong, if they can be written there as they come. */
  roomAt(top: number): Uint8Array | undefined {
    return !this.turn && this.down === this.rowBytes ? this.bytes.subarray(this.origin + top * this.down) : undefined;
  }

  /** Places `count` rows, the first of which is row `top` of the scaled picture. Rows must come in order. */
  put(rows: ByteRows, top: number, count: number): void {
    const { bytes, origin, down, rowBytes, turn } = this;
    if (turn) turn(rows, top, count);
    else if (rows.data.buffer !== bytes.buffer) copyRows(rows, rowBytes, count, bytes, origin + top * down, down);
  }
}
