import { boolean, checkOptions, integer } from '../../model/arguments.js';
import type { Fraction } from '../../model/format.js';
import { withToJson } from '../../model/json.js';
import type { Decoded, Encodable } from '../../schema/index.js';
import type { Channel } from '../../sys/channel.js';
import { orNull } from '../../sys/errors/error.js';
import { type NameOf, namesOf } from '../../uapi/names.js';
import * as uapi from '../../uapi/videodev2/dv-timings.js';
import {
  VIDIOC_ENUM_DV_TIMINGS,
  VIDIOC_G_DV_TIMINGS,
  VIDIOC_QUERY_DV_TIMINGS,
  VIDIOC_S_DV_TIMINGS,
} from '../../uapi/videodev2/ioctls.js';
import { V4L2_DV_BT_FRAME_HEIGHT, V4L2_DV_BT_FRAME_WIDTH } from '../../uapi/videodev2/macros.js';
import { enumerate } from '../enumerate.js';

export const timingStandards = namesOf(uapi, 'V4L2_DV_BT_STD_');
export const timingFlags = namesOf(uapi, 'V4L2_DV_FL_');

/** The blanking in one direction, in pixels or lines. */
export interface Blanking {
  frontPorch: number;
  sync: number;
  backPorch: number;
}

/** The timing of a digital signal such as HDMI. */
export interface Timings {
  width: number;
  height: number;
  interlaced: boolean;
  /** Whole frames a second, worked out from the rest. `set` ignores it. */
  fps: number;
  /** In hertz. */
  pixelClock: bigint;
  horizontal: Blanking & { positiveSync: boolean };
  vertical: Blanking & { positiveSync: boolean };
  /** The vertical blanking of the second field, if interlaced. */
  secondField: Blanking;
  standards: NameOf<typeof timingStandards>[];
  flags: NameOf<typeof timingFlags>[];
  /** These three hold only with the matching `HAS_` flag. */
  pictureAspect: Fraction;
  cea861Vic: number;
  hdmiVic: number;
}

export function decodeTimings({ bt }: Decoded<typeof uapi.v4l2_dv_timings>): Timings {
  const isPositive = (bit: number): boolean => (bt.polarities & bit) !== 0;
  const pixels = V4L2_DV_BT_FRAME_WIDTH(bt) * V4L2_DV_BT_FRAME_HEIGHT(bt);
  const slowing = bt.flags & uapi.V4L2_DV_FL_REDUCED_FPS ? 1.001 : 1;
  return withToJson({
    width: bt.width,
    height: bt.height,
    interlaced: bt.interlaced !== 0,
    fps: pixels && Number(bt.pixelclock) / pixels / slowing,
    pixelClock: bt.pixelclock,
    horizontal: {
      frontPorch: bt.hfrontporch,
      sync: bt.hsync,
      backPorch: bt.hbackporch,
      positiveSync: isPositive(uapi.V4L2_DV_HSYNC_POS_POL),
    },
    vertical: {
      frontPorch: bt.vfrontporch,
      sync: bt.vsync,
      backPorch: bt.vbackporch,
      positiveSync: isPositive(uapi.V4L2_DV_VSYNC_POS_POL),
    },
    secondField: { frontPorch: bt.il_vfrontporch, sync: bt.il_vsync, backPorch: bt.il_vbackporch },
    standards: timingStandards.flags(bt.standards),
    flags: timingFlags.flags(bt.flags),
    pictureAspect: bt.picture_aspect,
    cea861Vic: bt.cea861_vic,
    hdmiVic: bt.hdmi_vic,
  });
}

export function encodeTimings(timings: Timings): Encodable<typeof uapi.v4l2_dv_timings> {
  checkOptions(timings, 'The timings', [
    ...(['width', 'height', 'interlaced', 'fps', 'pixelClock', 'horizontal', 'vertical', 'secondField'] as const),
    ...(['standards', 'flags', 'pictureAspect', 'cea861Vic', 'hdmiVic'] as const),
  ]);
  const { horizontal, vertical, secondField } = timings;
  const bt = {
    width: integer(timings.width, 'width'),
    height: integer(timings.height, 'height'),
    interlaced: Number(boolean(timings.interlaced, 'interlaced')),
    pixelclock: timings.pixelClock,
    polarities:
      (horizontal?.positiveSync ? uapi.V4L2_DV_HSYNC_POS_POL : 0) |
      (vertical?.positiveSync ? uapi.V4L2_DV_VSYNC_POS_POL : 0),
    hfrontporch: horizontal?.frontPorch,
    hsync: horizontal?.sync,
    hbackporch: horizontal?.backPorch,
    vfrontporch: vertical?.frontPorch,
    vsync: vertical?.sync,
    vbackporch: vertical?.backPorch,
    il_vfrontporch: secondField?.frontPorch,
    il_vsync: secondField?.sync,
    il_vbackporch: secondField?.backPorch,
    standards: timingStandards.bits(timings.standards ?? [], 'standards'),
    flags: timingFlags.bits(timings.flags ?? [], 'flags'),
    picture_aspect: timings.pictureAspect,
    cea861_vic: timings.cea861Vic,
    hdmi_vic: timings.hdmiVic,
  };
  return { type: uapi.V4L2_DV_BT_656_1120, bt };
}

export function listTimings(channel: Channel): Promise<Timings[]> {
  return enumerate(async (index) => decodeTimings((await channel.call(VIDIOC_ENUM_DV_TIMINGS, { index })).timings));
}

export async function getTimings(channel: Channel): Promise<Timings | null> {
  const raw = await orNull(channel.call(VIDIOC_G_DV_TIMINGS), 'ENOTTY', 'ENODATA');
  return raw && decodeTimings(raw);
}

/** The digital timings of the current input or output. */
export class DvTimings {
  readonly #channel: Channel;

  /** @internal */
  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** The timings that the driver knows by heart. Empty where the input is not digital. */
  list(): Promise<Timings[]> {
    return this.#channel.turn(() => listTimings(this.#channel));
  }

  /** The timings in use, or null where the input is not digital. */
  get(): Promise<Timings | null> {
    return this.#channel.turn(() => getTimings(this.#channel));
  }

  /** The timings of the incoming signal, or null without a steady one. They take effect only through `set`. */
  query(): Promise<Timings | null> {
    return this.#channel.turn(async () => {
      const raw = await orNull(this.#channel.call(VIDIOC_QUERY_DV_TIMINGS), 'ENOLINK', 'ENOLCK');
      return raw && decodeTimings(raw);
    });
  }

  /** Sets timings, which changes the format's size. Resolves to those in use. */
  async set(timings: Timings): Promise<Timings> {
    const raw = encodeTimings(timings);
    return this.#channel.turn(async () => decodeTimings(await this.#channel.call(VIDIOC_S_DV_TIMINGS, raw)));
  }
}
