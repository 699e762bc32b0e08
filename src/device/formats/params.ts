import { checkOptions, integer, optional } from '../../model/arguments.js';
import { type BufferType, bufferTypes, type Fraction } from '../../model/format.js';
import { periodOrNull } from '../../model/fraction.js';
import { hasQuirk } from '../../model/quirks.js';
import type { Decoded, Encodable } from '../../schema/index.js';
import type { Channel } from '../../sys/channel.js';
import { orNull } from '../../sys/errors/error.js';
import { type NameOf, namesOf } from '../../uapi/names.js';
import { VIDIOC_G_PARM, VIDIOC_S_FMT, VIDIOC_S_PARM } from '../../uapi/videodev2/ioctls.js';
import { V4L2_TYPE_IS_OUTPUT } from '../../uapi/videodev2/macros.js';
import * as uapi from '../../uapi/videodev2/params.js';
import { isVideo, type Node } from '../capability.js';
import { getFormat, sendFormat } from './format.js';

export const streamCapabilities = namesOf(uapi, 'V4L2_CAP_');
export const streamModes = namesOf(uapi, 'V4L2_MODE_');

/** How a queue is paced. */
export interface StreamParams {
  type: BufferType;
  /** `'TIMEPERFRAME'` means that the rate can be set. */
  capability: NameOf<typeof streamCapabilities>[];
  mode: NameOf<typeof streamModes>[];
  /** Seconds from one frame to the next. Null where the driver does not tell; setting null or 0 resets it. */
  timePerFrame: Fraction | null;
  /** Its meaning is the driver's own. */
  extendedMode: number;
  /** How many buffers the driver uses for `read()` or `write()`. */
  buffers: number;
}

export function decodeParams({ type, parm: { capture, output } }: Decoded<typeof uapi.v4l2_streamparm>): StreamParams {
  const isOutput = V4L2_TYPE_IS_OUTPUT(type);
  const { capability, timeperframe, extendedmode } = isOutput ? output : capture;
  return {
    type: bufferTypes.name(type),
    capability: streamCapabilities.flags(capability),
    mode: streamModes.flags(isOutput ? output.outputmode : capture.capturemode),
    timePerFrame: periodOrNull(timeperframe),
    extendedMode: extendedmode,
    buffers: isOutput ? output.writebuffers : capture.readbuffers,
  };
}

export function encodeParams(params: StreamParams): Encodable<typeof uapi.v4l2_streamparm> {
  const type = bufferTypes.value(params.type, 'type');
  const mode = streamModes.bits(params.mode, 'mode');
  const shared = {
    capability: streamCapabilities.bits(params.capability, 'capability'),
    timeperframe: params.timePerFrame ?? {},
    extendedmode: params.extendedMode,
  };
  return V4L2_TYPE_IS_OUTPUT(type)
    ? { type, parm: { output: { ...shared, outputmode: mode, writebuffers: params.buffers } } }
    : { type, parm: { capture: { ...shared, capturemode: mode, readbuffers: params.buffers } } };
}

/** A checked copy of the parameters that were given. */
export function checkParams(changes: Partial<StreamParams>): Partial<StreamParams> {
  checkOptions(changes, 'The stream parameters', [
    'type',
    'capability',
    'mode',
    'timePerFrame',
    'extendedMode',
    'buffers',
  ]);
  const checked: Partial<StreamParams> = {
    mode: optional(changes.mode, (mode) => streamModes.flags(streamModes.bits(mode, 'mode'))),
    extendedMode: optional(changes.extendedMode, (value) => integer(value, 'extendedMode')),
    buffers: optional(changes.buffers, (value) => integer(value, 'buffers')),
    timePerFrame: optional(changes.timePerFrame, (period) => {
      if (period === null) return null;
      checkOptions(period, 'timePerFrame', ['numerator', 'denominator']);
      const numerator = integer(period.numerator, 'timePerFrame.numerator');
      // Only a zero period may have a zero denominator.
      const denominator = integer(period.denominator, 'timePerFrame.denominator', Math.min(numerator, 1));
      return periodOrNull({ numerator, denominator });
    }),
  };
  return Object.fromEntries(Object.entries(checked).filter(([, value]) => value !== undefined));
}

export async function getParams(channel: Channel, type: BufferType): Promise<StreamParams | null> {
  // A driver that has parameters for its video queues refuses the type of any other.
  const absent = isVideo(type) ? ['ENOTTY'] : ['ENOTTY', 'EINVAL'];
  const raw = await orNull(channel.call(VIDIOC_G_PARM, { type: bufferTypes.value(type, 'type') }), ...absent);
  return raw && decodeParams(raw);
}

export function fixedRateError(channel: Channel): Error {
  const reason =
    'the frame rate cannot be set here, as the driver lacks TIMEPERFRAME; it follows the source, so set the ' +
    'standard or timings instead, or skip frames';
  return channel.error('ENOTTY', reason, { ioctl: 'VIDIOC_S_PARM' });
}

export function canSetRate({ capability }: Node, params: StreamParams | null): boolean {
  return params !== null && (params.capability.includes('TIMEPERFRAME') || hasQuirk(capability, 'hidesSettableRate'));
}

/** What to send for the nominal rate. The specification says zero. */
async function nominalPeriod({ channel, capability }: Node, type: BufferType): Promise<Fraction | null> {
  if (hasQuirk(capability, 'refusesZeroPeriod')) return { numerator: 1, denominator: 30 };
  if (!hasQuirk(capability, 'zeroPeriodIsSlowest')) return null;
  const format = await getFormat(channel, type);
  await sendFormat(channel, VIDIOC_S_FMT, format, format);
  return (await getParams(channel, type))?.timePerFrame ?? null;
}

export async function setParams(node: Node, type: BufferType, changes: Partial<StreamParams>): Promise<StreamParams> {
  const { channel } = node;
  const current = await getParams(channel, type);
  if (changes.timePerFrame && !canSetRate(node, current)) throw fixedRateError(channel);
  if (!current) throw channel.error('ENOTTY', 'the driver has no stream parameters', { ioctl: 'VIDIOC_S_PARM' });
  const wanted = { ...current, ...changes };
  if (changes.timePerFrame === null) wanted.timePerFrame = await nominalPeriod(node, type);
  return decodeParams(await channel.call(VIDIOC_S_PARM, encodeParams(wanted)));
}
