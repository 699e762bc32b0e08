import { NOTHING_THERE } from '../../device/enumerate.js';
import { getFormat, sendFormat } from '../../device/formats/format.js';
import type { BusFormat } from '../../device/graph/bus-format.js';
import { type End, isSink, type Part } from '../../device/graph/graph.js';
import type { OpenParts } from '../../device/graph/open-parts.js';
import type { Format, Fraction } from '../../model/format.js';
import type { Rectangle } from '../../model/size.js';
import { orNull } from '../../sys/errors/error.js';
import { V4L2_SUBDEV_FORMAT_ACTIVE, V4L2_SUBDEV_FORMAT_TRY } from '../../uapi/v4l2-subdev/pads.js';
import { VIDIOC_S_FMT, VIDIOC_TRY_FMT } from '../../uapi/videodev2/ioctls.js';
import { PadCalls } from '../pads.js';

/** All that routing sets at a subdevice's pad. A rectangle or interval that the pad lacks is null. */
export interface PadSetting {
  readonly end: End;
  readonly format: BusFormat;
  readonly crop?: Rectangle | null;
  readonly compose?: Rectangle | null;
  readonly interval?: Fraction | null;
}

export interface NodeSetting {
  readonly end: End;
  readonly stored: Format;
}

export type Setting = PadSetting | NodeSetting;

/** Reads and writes the settings of entities: those in use, or trial ones, which change nothing. */
export class EntitySettings {
  constructor(
    readonly parts: OpenParts,
    readonly isTrial: boolean,
  ) {}

  async at({ part, pad }: End): Promise<PadCalls> {
    const which = this.isTrial ? V4L2_SUBDEV_FORMAT_TRY : V4L2_SUBDEV_FORMAT_ACTIVE;
    return new PadCalls(await this.parts.channelOf(part), pad, which);
  }

  /** Gives what the driver chose. Each step resets the later ones, so they go in the order that pictures take. */
  async writePad({ end, format, crop, compose, interval }: PadSetting): Promise<PadSetting> {
    const calls = await this.at(end);
    const select = async (target: 'CROP' | 'COMPOSE', rectangle?: Rectangle | null): Promise<Rectangle | null> =>
      rectangle ? orNull(calls.setSelection(target, rectangle), ...NOTHING_THERE) : null;
    // A pad whose format is fixed may lack the request to set it.
    const setFormat = async (): Promise<BusFormat> =>
      (await orNull(calls.setFormat(format), 'ENOTTY')) ?? calls.getFormat();
    const isInput = end.part.pads.some((pad) => pad.index === end.pad && isSink(pad));
    const chosen = isInput
      ? { format: await setFormat(), crop: await select('CROP', crop), compose: await select('COMPOSE', compose) }
      : { crop: await select('CROP', crop), format: await setFormat() };
    if (interval) await orNull(calls.setInterval(interval), ...NOTHING_THERE);
    return { end, ...chosen };
  }

  async writeNode({ end, stored }: NodeSetting): Promise<NodeSetting> {
    const channel = await this.parts.channelOf(end.part);
    return { end, stored: await sendFormat(channel, this.isTrial ? VIDIOC_TRY_FMT : VIDIOC_S_FMT, stored, stored) };
  }

  write(setting: Setting): Promise<Setting> {
    return 'stored' in setting ? this.writeNode(setting) : this.writePad(setting);
  }

  /** What to write, in order, to put an entity back as it is now. */
  async read(part: Part): Promise<Setting[]> {
    const type = await this.parts.captureTypeOf(part);
    if (type) return [{ end: { part, pad: 0 }, stored: await getFormat(await this.parts.channelOf(part), type) }];
    const settings: Setting[] = [];
    for (const { index } of part.pads.toSorted((a, b) => Number(isSink(b)) - Number(isSink(a)))) {
      const end = { part, pad: index };
      const calls = await this.at(end);
      const format = await orNull(calls.getFormat(), ...NOTHING_THERE);
      if (!format) continue;
      const [crop, compose] = [await calls.getSelection('CROP'), await calls.getSelection('COMPOSE')];
      settings.push({ end, format, crop, compose, interval: await calls.getInterval() });
    }
    return settings;
  }
}
