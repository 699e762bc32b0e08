import { isDeepStrictEqual } from 'node:util';
import { type BufferType, bufferTypes, type Format, type Fraction } from '../../model/format.js';
import { rateOf } from '../../model/fraction.js';
import { sizeText } from '../../model/size.js';
import type { Mode } from '../../stream/source.js';
import type { Channel } from '../../sys/channel.js';
import { hasCode, orNull } from '../../sys/errors/error.js';
import { V4L2_MEMORY_MMAP } from '../../uapi/videodev2/buffers.js';
import { fourcc } from '../../uapi/videodev2/fourcc.js';
import { VIDIOC_REQBUFS, VIDIOC_S_FMT } from '../../uapi/videodev2/ioctls.js';
import { isVideo, type Node } from '../capability.js';
import { getFormat, sendFormat } from '../formats/format.js';
import { blankFormat } from '../formats/format-codec.js';
import { listFormats, listFrameIntervals, listFrameSizes } from '../formats/format-list.js';
import { canSetRate, fixedRateError, getParams, setParams } from '../formats/params.js';
import { disown } from '../formats/setup.js';
import { sharesBuffers } from './loopback.js';
import { readScan } from './scan.js';

/** What a stream was asked for. */
export interface StreamRequest {
  readonly format: Partial<Format>;
  readonly period?: Fraction;
  readonly exact: boolean;
}

/** USB cameras count periods in units of 100 ns, so a rate can come back a hair off. 29.97 is further from 30. */
const RATE_TOLERANCE = 1e-4;
/** Not every driver marks these as compressed. */
const COMPRESSED = ['MJPG', 'JPEG', 'H264', 'HEVC', 'VP80', 'VP90', 'MPEG'];

const rateText = (period: Fraction): string => String(Number(rateOf(period).toFixed(3)));

function mismatch(channel: Channel, ioctl: string, asked: string, got: string, choices: string): Error {
  const reason = `asked for ${asked} but the driver chose ${got}${choices && `; it offers ${choices}`}`;
  return channel.error('EINVAL', reason, { ioctl });
}

async function checkFormatChosen(
  channel: Channel,
  { format: wanted, exact }: StreamRequest,
  chosen: Format,
): Promise<void> {
  if (wanted.pixelFormat !== undefined && wanted.pixelFormat !== chosen.pixelFormat) {
    const listed = await listFormats(channel, chosen.type);
    const choices = (listed.length > 0 ? listed : [chosen]).map(({ pixelFormat }) => pixelFormat.trimEnd());
    throw mismatch(channel, 'VIDIOC_S_FMT', wanted.pixelFormat, chosen.pixelFormat, choices.join(', '));
  }
  const asked = sizeText({ ...chosen, ...wanted });
  if (!exact || asked === sizeText(chosen)) return;
  const sizes = await listFrameSizes(channel, fourcc(chosen.pixelFormat));
  const choices =
    sizes.type === 'DISCRETE'
      ? sizes.sizes.map(sizeText).join(', ')
      : `${sizeText(sizes.min)} to ${sizeText(sizes.max)} in steps of ${sizeText(sizes.step)}`;
  throw mismatch(channel, 'VIDIOC_S_FMT', asked, sizeText(chosen), choices);
}

async function checkRateChosen(
  channel: Channel,
  format: Format,
  asked: Fraction,
  chosen: Fraction | null,
): Promise<void> {
  if (chosen && Math.abs(rateOf(chosen) / rateOf(asked) - 1) < RATE_TOLERANCE) return;
  if (!chosen) throw fixedRateError(channel);
  const offered = await listFrameIntervals(channel, fourcc(format.pixelFormat), format);
  const choices =
    offered.type === 'DISCRETE'
      ? offered.intervals.map(rateText).join(', ')
      : `${rateText(offered.max)} to ${rateText(offered.min)}`;
  throw mismatch(channel, 'VIDIOC_S_PARM', `${rateText(asked)} fps`, rateText(chosen), choices);
}

/** Fails if another descriptor streams. Asking before anything is set leaves that stream's settings alone. */
export async function checkNotBusy(channel: Channel, type: BufferType): Promise<void> {
  try {
    await channel.call(VIDIOC_REQBUFS, { count: 0, type: bufferTypes.value(type, 'type'), memory: V4L2_MEMORY_MMAP });
  } catch (error) {
    if (hasCode(error, 'EBUSY', 'ENODEV')) throw error;
  }
}

/** Sets what was asked for. A driver with one fixed format may refuse the request, where it should answer with that. */
async function askForFormat(channel: Channel, current: Format, request: StreamRequest): Promise<Format> {
  try {
    return await sendFormat(channel, VIDIOC_S_FMT, current, request.format);
  } catch (error) {
    if (hasCode(error, 'ENOTTY')) return current;
    if (hasCode(error, 'EINVAL') && current.width > 0) {
      const listed = await listFormats(channel, current.type);
      const isListed = listed.some(({ pixelFormat }) => pixelFormat === request.format.pixelFormat);
      if (!isListed) await checkFormatChosen(channel, { ...request, exact: false }, current);
    }
    throw error;
  }
}

/** Sets the format and rate of a stream and calls `start`. If anything fails, the device is left as it was, and free. */
export async function withMode<R>(
  node: Node,
  type: BufferType,
  request: StreamRequest,
  start: (mode: Mode) => Promise<R>,
): Promise<R> {
  const { channel } = node;
  const isOutput = type.includes('OUTPUT');
  const isShared = sharesBuffers(node);
  // Where buffers are shared, the format and rate are the writer's.
  const maySet = isOutput || !isShared;
  if (!isShared) await checkNotBusy(channel, type);
  const readParams = (): ReturnType<typeof getParams> => orNull(getParams(channel, type), 'EINVAL');
  // An output may have no format until a writer sets one.
  const before = await (isOutput ? orNull(getFormat(channel, type), 'EINVAL') : getFormat(channel, type));
  const paramsBefore = await readParams();
  // Setting a format resets the rate of some cameras, so it is skipped where it can be. On a VBI node it also picks
  // between raw and sliced, and on an output it announces the writer.
  const isSet = (current: Format): boolean => isDeepStrictEqual({ ...current, ...request.format }, current);
  const setsFormat = !before || isOutput || (maySet && (type.includes('VBI') || !isSet(before)));
  const period = maySet ? request.period : undefined;
  try {
    const format = setsFormat ? await askForFormat(channel, before ?? blankFormat(type), request) : before;
    await checkFormatChosen(channel, request, format);
    let params = setsFormat ? await readParams() : paramsBefore;
    if (period && canSetRate(node, params)) {
      params = (await orNull(setParams(node, type, { timePerFrame: period }), 'ENOTTY')) ?? params;
    }
    const timePerFrame = params?.timePerFrame ?? null;
    if (request.period && request.exact) await checkRateChosen(channel, format, request.period, timePerFrame);
    return await start({
      format,
      timePerFrame,
      fps: timePerFrame && rateOf(timePerFrame),
      isRaw: await isRaw(channel, format),
      scan: await readScan(channel, format),
    });
  } catch (error) {
    if (setsFormat && before) await sendFormat(channel, VIDIOC_S_FMT, before, before).catch(() => {});
    if ((setsFormat || period) && paramsBefore?.timePerFrame) {
      await setParams(node, type, { timePerFrame: paramsBefore.timePerFrame }).catch(() => {});
    }
    await disown(node, type);
    throw error;
  }
}

async function isRaw(channel: Channel, { type, pixelFormat, planes }: Format): Promise<boolean> {
  if (!isVideo(type) || !planes[0]?.stride || COMPRESSED.includes(pixelFormat)) return false;
  const listed = (await listFormats(channel, type)).find((info) => info.pixelFormat === pixelFormat);
  return !listed?.flags.includes('COMPRESSED');
}
