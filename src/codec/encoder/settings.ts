// The controls that stand for an encoder's options.

import { complete } from '../../device/controls/complete.js';
import type { Control } from '../../device/controls/model.js';
import { queryControl } from '../../device/controls/query.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import { type Size, sizeText } from '../../model/size.js';
import type { Channel } from '../../sys/channel.js';
import { orNull, reworded, V4L2Error } from '../../sys/errors/error.js';
import {
  V4L2_CID_MPEG_VIDEO_BITRATE,
  V4L2_CID_MPEG_VIDEO_FRAME_RC_ENABLE,
  V4L2_CID_MPEG_VIDEO_GOP_SIZE,
} from '../../uapi/v4l2-controls/codec.js';
import { V4L2_CID_MPEG_VIDEO_H264_I_PERIOD } from '../../uapi/v4l2-controls/codec-h264.js';
import { VIDIOC_QUERYCTRL } from '../../uapi/videodev2/ioctls.js';
import { UNSUPPORTED } from '../setup.js';
import { LEVEL_TABLES, type LevelLimits, limitsOf } from './levels.js';

/** The stream that an encoder is asked for. */
export interface StreamTargets extends Size {
  readonly codec: string;
  readonly fps: number | undefined;
  readonly bitrate: number | undefined;
  readonly keyFrameInterval: number | undefined;
}

/** The rate that drivers assume until they are told one. */
const USUAL_FPS = 30;

export async function hasControl(channel: Channel, id: number): Promise<boolean> {
  return (await orNull(channel.call(VIDIOC_QUERYCTRL, { id }), ...UNSUPPORTED)) !== null;
}

/** The control for the codec's level, if the encoder has one, and what each of its values allows. */
async function readLevel(
  channel: Channel,
  targets: StreamTargets,
): Promise<{ control: Control; limitsAt(index: number): LevelLimits } | undefined> {
  const table = LEVEL_TABLES.get(targets.codec);
  if (!table || !(await hasControl(channel, table.control))) return undefined;
  const control = await complete(channel, await queryControl(channel, table.control));
  if (control.error || control.flags.includes('READ_ONLY')) return undefined;
  return { control, limitsAt: (index) => limitsOf(table, index, targets) };
}

function shortfall({ name, fps }: LevelLimits, targets: StreamTargets): string {
  const allows = fps > 0 ? `allows ${sizeText(targets)} only up to ${Math.floor(fps * 10) / 10} fps` : undefined;
  return `${targets.codec} level ${name} ${allows ?? `does not allow ${sizeText(targets)}`}`;
}

/** The lowest level that covers the stream, from the present one up. Fails if none covers its size and rate. */
async function levelFor(channel: Channel, targets: StreamTargets): Promise<Record<number, number>> {
  const level = await readLevel(channel, targets);
  if (!level) return {};
  const { control, limitsAt } = level;
  const present = Number(control.value);
  const choices = [present, ...(control.menu ?? []).map(({ index }) => index).filter((index) => index > present)];
  const { fps = USUAL_FPS, bitrate = 0 } = targets;
  const covers = (index: number): boolean => limitsAt(index).fps >= fps && limitsAt(index).bitrate >= bitrate;
  const chosen = choices.find(covers) ?? (choices.at(-1) as number);
  const limits = limitsAt(chosen);
  if (limits.fps === 0 || limits.fps < (targets.fps ?? 0)) {
    const remedy = limits.fps > 0 ? 'lower the rate or the size' : 'use a smaller size';
    throw new RangeError(`${shortfall(limits, targets)}, and ${channel.handle.path} has no higher level; ${remedy}`);
  }
  return chosen === present ? {} : { [control.id]: chosen };
}

/** The values to set, by id. Fails if the driver has no control for an option that was given. */
export async function settingsFor(channel: Channel, targets: StreamTargets): Promise<Record<number, number>> {
  const { codec, bitrate, keyFrameInterval } = targets;
  const values = await levelFor(channel, targets);
  const offer = async (id: number, value: number): Promise<boolean> => {
    const exists = await hasControl(channel, id);
    if (exists) values[id] = value;
    return exists;
  };
  const lacking = (option: string): Error =>
    channel.error('ENOTSUP', `this encoder has no control for ${option}; leave it out, and see controls.list()`);
  if (bitrate !== undefined) {
    if (!(await offer(V4L2_CID_MPEG_VIDEO_BITRATE, bitrate))) throw lacking('bitrate');
    // mediatek and s5p-mfc start with rate control off.
    await offer(V4L2_CID_MPEG_VIDEO_FRAME_RC_ENABLE, 1);
  }
  if (keyFrameInterval !== undefined && !isJpegFormat(codec)) {
    const hasGroups = await offer(V4L2_CID_MPEG_VIDEO_GOP_SIZE, keyFrameInterval);
    const hasPeriod = codec === 'H264' && (await offer(V4L2_CID_MPEG_VIDEO_H264_I_PERIOD, keyFrameInterval));
    if (!hasGroups && !hasPeriod) throw lacking('keyFrameInterval');
  }
  return values;
}

/** Names the level as the cause when an encoder refuses to start with one that is too low. */
export async function explainLevel(channel: Channel, targets: StreamTargets, error: unknown): Promise<unknown> {
  if (!(error instanceof V4L2Error) || error.ioctl !== 'VIDIOC_STREAMON') return error;
  const level = await channel.turn(() => readLevel(channel, targets)).catch(() => undefined);
  const limits = level?.limitsAt(Number(level.control.value));
  if (!level || !limits || limits.fps >= (targets.fps ?? USUAL_FPS)) return error;
  const { key } = level.control;
  return reworded(error, { control: key, reason: `${shortfall(limits, targets)}; raise ${key}, or leave it unset` });
}
