import { isJpeg } from '../cli/camera/pixel-formats.js';
import { isCompleteJpeg, toJpeg, toPng, toRgb } from '../image/index.js';
import type { Frame, Size } from '../index.js';

/** Widths are rounded up to this, so that windows of about one size share a conversion. */
const WIDTH_STEP = 32;

export const isWhole = (frame: Frame): boolean => !isJpeg(frame.pixelFormat) || isCompleteJpeg(frame);

export interface Rendering extends Size {
  type: 'image/jpeg' | 'image/png' | 'application/octet-stream';
  bytes: Uint8Array;
}

/** One frame, and what has been made of it. Viewers share each rendering, so one more viewer costs no more memory. */
export class Picture {
  readonly #renderings = new Map<number, Promise<Rendering>>();

  constructor(
    readonly number: number,
    private readonly frame: Frame,
  ) {}

  /** The camera's own JPEG, or else bare RGB that is no larger than it must be to fill `box`. */
  within(box: Size): Promise<Rendering> {
    const { frame } = this;
    const shown = Math.min(box.width, (box.height * frame.width) / frame.height);
    const width = isJpeg(frame.pixelFormat) ? 0 : Math.min(frame.width, Math.ceil(shown / WIDTH_STEP) * WIDTH_STEP);
    const rendering = this.#renderings.get(width) ?? (width === 0 ? this.file() : this.#rgb(width));
    this.#renderings.set(width, rendering);
    return rendering;
  }

  /** At full size, as whichever of JPEG and PNG needs no sharp. */
  async file(): Promise<Rendering> {
    const { frame } = this;
    const { width, height, pixelFormat } = frame;
    if (isJpeg(pixelFormat)) return { width, height, type: 'image/jpeg', bytes: await toJpeg(frame) };
    return { width, height, type: 'image/png', bytes: await toPng(frame, this.#levels) };
  }

  async #rgb(wanted: number): Promise<Rendering> {
    const { width, height, data } = toRgb(this.frame, { width: wanted, ...this.#levels });
    const bytes = new Uint8Array(data.buffer, data.byteOffset, data.length);
    return { width, height, type: 'application/octet-stream', bytes };
  }

  /** Thermal and depth cameras use a narrow band of their range, and would look flat. */
  get #levels(): { stretch?: true } {
    return /^(Y1\d|Z16)/.test(this.frame.pixelFormat) ? { stretch: true } : {};
  }
}
