// A receiver keeps the timings or the TV standard that were last set, whatever its source sends. These make it follow.
import { isDeepStrictEqual } from 'node:util';
import type { Device } from '../device/device.js';
import type { DvTimings } from '../device/signals/dv-timings.js';
import type { Standards } from '../device/signals/standards.js';
import { hasCode, orNull, reworded, V4L2Error } from '../sys/errors/error.js';

/** A video node or a subdevice. Most are no receiver, and then have neither timings nor a standard. */
export type Receiver = Pick<Device, 'path' | 'dvTimings' | 'standards' | 'edid'>;

/** What a receiver found on its input. `'unknown'` means that it cannot detect, and `'none'` that nothing comes. */
type DetectionOutcome = 'kept' | 'changed' | 'unknown' | 'none';

export interface Detection {
  readonly outcome: DetectionOutcome;
  readonly isDigital: boolean;
}

/** How drivers say that they have no such request, or not on this input. */
const UNSUPPORTED = ['ENOTTY', 'ENODATA', 'EINVAL'];

export async function hasAnalogInput({ standards }: Receiver): Promise<boolean> {
  return (await orNull(standards.get(), ...UNSUPPORTED)) !== null;
}

/** Whether the present input is a TV or HDMI input, whose size is that of its signal. */
export async function hasSignalInput(receiver: Receiver): Promise<boolean> {
  return (await hasAnalogInput(receiver)) || (await orNull(receiver.dvTimings.get(), ...UNSUPPORTED)) !== null;
}

/** Sets the timings that come in. Undefined where the input is not digital. */
async function followTimings(dvTimings: DvTimings): Promise<DetectionOutcome | undefined> {
  const current = await orNull(dvTimings.get(), ...UNSUPPORTED);
  if (!current) return undefined;
  const incoming = await dvTimings.query().catch((error) => {
    if (hasCode(error, ...UNSUPPORTED)) return undefined;
    if (!hasCode(error, 'ERANGE')) throw error;
    throw reworded(error, { reason: "the signal is beyond the receiver's range; lower the source's size or rate" });
  });
  if (!incoming) return incoming === null ? 'none' : 'unknown';
  if (isDeepStrictEqual(incoming, current)) return 'kept';
  // A driver may store the nearest timings that it knows, which can be those that it had.
  return isDeepStrictEqual(await dvTimings.set(incoming), current) ? 'kept' : 'changed';
}

/** Sets the standard that comes in. Undefined where the input is not analog. */
async function followStandard(standards: Standards): Promise<DetectionOutcome | undefined> {
  const current = await orNull(standards.get(), ...UNSUPPORTED);
  if (current === null) return undefined;
  const possible = await standards.detect().catch((error) => {
    if (!hasCode(error, ...UNSUPPORTED)) throw error;
  });
  if (!possible) return possible === null ? 'none' : 'unknown';
  // A driver names every standard that it cannot rule out.
  if (possible & current) return 'kept';
  const likeliest = (await standards.list()).find(({ id }) => id & possible);
  await standards.set(possible & (likeliest?.id ?? possible));
  return 'changed';
}

/** Sets a receiver to the signal on its input, or to `standard`. Undefined if it is no receiver. */
export async function detectSignal(receiver: Receiver, standard?: string | bigint): Promise<Detection | undefined> {
  const { standards } = receiver;
  if (standard !== undefined) {
    if (!(await hasAnalogInput(receiver))) throw notAnalogError(receiver);
    const current = await standards.get();
    return { outcome: (await standards.set(standard)) === current ? 'kept' : 'changed', isDigital: false };
  }
  const digital = await followTimings(receiver.dvTimings);
  const outcome = digital ?? (await followStandard(standards));
  return outcome && { outcome, isDigital: digital !== undefined };
}

export function notAnalogError({ path }: Receiver): RangeError {
  return new RangeError(`\`standard\` is for an analog input, and the input of ${path} is not one`);
}

/** `place` names the input, such as `the input 'HDMI 0'`. */
export async function noSignalError(
  { path, edid }: Receiver,
  { outcome, isDigital }: Detection,
  place: string | undefined,
): Promise<V4L2Error> {
  let advice = isDigital ? '' : ', or give `standard` to capture all the same';
  if (isDigital && (await edid.get().catch(() => undefined)) === null) {
    advice = `; an HDMI source also waits for an EDID, and none is set (v4l2-ctl -d ${path} --set-edid type=hdmi sets one)`;
  }
  return new V4L2Error({
    code: 'ENOLINK',
    syscall: 'ioctl',
    ioctl: outcome === 'unknown' ? 'VIDIOC_ENUMINPUT' : isDigital ? 'VIDIOC_QUERY_DV_TIMINGS' : 'VIDIOC_QUERYSTD',
    path,
    reason: `there is no signal${place ? ` on ${place}` : ''}; check the source and its cable${advice}`,
  });
}
