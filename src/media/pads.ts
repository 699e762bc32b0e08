// The requests about one pad of a subdevice. `which` is the kernel's number for the active or the trial settings.
import { enumerate, NOTHING_THERE } from '../device/enumerate.js';
import { type SelectionTarget, selectionTargets } from '../device/formats/selection.js';
import {
  type BusCode,
  type BusFormat,
  busCodes,
  decodeBusFormat,
  encodeBusFormat,
  getBusFormat,
  mbusCode,
} from '../device/graph/bus-format.js';
import type { Fraction } from '../model/format.js';
import { periodOrNull } from '../model/fraction.js';
import type { Rectangle, Size } from '../model/size.js';
import type { Channel } from '../sys/channel.js';
import { orNull } from '../sys/errors/error.js';
import * as ioctls from '../uapi/v4l2-subdev/ioctls.js';
import { V4L2_SUBDEV_FORMAT_ACTIVE } from '../uapi/v4l2-subdev/pads.js';

/** The sizes from `min` to `max`. For one of a sensor's modes the two are equal. */
export interface SizeSpan {
  min: Size;
  max: Size;
}

export class PadCalls {
  readonly #at: { pad: number; which: number };

  constructor(
    readonly channel: Channel,
    pad: number,
    which = V4L2_SUBDEV_FORMAT_ACTIVE,
  ) {
    this.#at = { pad, which };
  }

  async codes(): Promise<BusCode[]> {
    const entries = await enumerate(async (index) => {
      const { code } = await this.channel.call(ioctls.VIDIOC_SUBDEV_ENUM_MBUS_CODE, { ...this.#at, index });
      return { code };
    });
    return entries.map(({ code }) => busCodes.name(code));
  }

  sizes(code: BusCode): Promise<SizeSpan[]> {
    const query = { ...this.#at, code: mbusCode(code) };
    return enumerate(async (index) => {
      const span = await this.channel.call(ioctls.VIDIOC_SUBDEV_ENUM_FRAME_SIZE, { ...query, index });
      return {
        min: { width: span.min_width, height: span.min_height },
        max: { width: span.max_width, height: span.max_height },
      };
    });
  }

  intervals(code: BusCode, size: Size): Promise<Fraction[]> {
    const query = { ...this.#at, code: mbusCode(code), ...size };
    return enumerate(
      async (index) =>
        (await this.channel.call(ioctls.VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL, { ...query, index })).interval,
    );
  }

  getFormat(): Promise<BusFormat> {
    return getBusFormat(this.channel, this.#at.pad, this.#at.which);
  }

  async setFormat(wanted: BusFormat, flags = 0): Promise<BusFormat> {
    const format = { ...encodeBusFormat(wanted), flags };
    return decodeBusFormat((await this.channel.call(ioctls.VIDIOC_SUBDEV_S_FMT, { ...this.#at, format })).format);
  }

  async getSelection(name: SelectionTarget): Promise<Rectangle | null> {
    const query = { ...this.#at, target: selectionTargets.value(name, 'target') };
    return (await orNull(this.channel.call(ioctls.VIDIOC_SUBDEV_G_SELECTION, query), ...NOTHING_THERE))?.r ?? null;
  }

  async setSelection(name: SelectionTarget, r: Rectangle, flags = 0): Promise<Rectangle> {
    const selection = { ...this.#at, target: selectionTargets.value(name, 'target'), flags, r };
    return (await this.channel.call(ioctls.VIDIOC_SUBDEV_S_SELECTION, selection)).r;
  }

  async getInterval(): Promise<Fraction | null> {
    const found = await orNull(this.channel.call(ioctls.VIDIOC_SUBDEV_G_FRAME_INTERVAL, this.#at), ...NOTHING_THERE);
    return found && periodOrNull(found.interval);
  }

  async setInterval(interval: Fraction): Promise<Fraction> {
    return (await this.channel.call(ioctls.VIDIOC_SUBDEV_S_FRAME_INTERVAL, { ...this.#at, interval })).interval;
  }
}
