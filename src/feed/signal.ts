// A receiver keeps the timings or the TV standard that were last set, whatever its source sends. These make it follow.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Device } from '../device/device.js';
import type { DvTimings } from '../device/signals/dv-timings.js';
import type { Standards } from '../device/signals/standards.js';
import { hasCode, orNull, reworded, V4L2Error } from '../sys/errors/error.js';

/** How drivers say that they have no such request, or not on this input. */
const UNSUPPORTED = ['ENOTTY', 'ENODATA', 'EINVAL'];
/** A receiver needs a moment to lock on to an input that was just selected. */
const LOCK_MS = 1000;
const LOCK_STEP_MS = 100;

/** What a receiver found on its input. `'unknown'` means that it cannot detect, and `'none'` that nothing comes. */
export type Detection = 'followed' | 'unknown' | 'none';

/** Sets the timings that come in. Undefined where the input is not digital. */
export async function followTimings(dvTimings: DvTimings): Promise<Detection | undefined> {
  const current = await orNull(dvTimings.get(), ...UNSUPPORTED);
  if (!current) return undefined;
  const incoming = await dvTimings.query().catch((error) => {
    if (hasCode(error, ...UNSUPPORTED)) return undefined;
    if (!hasCode(error, 'ERANGE')) throw error;
    throw reworded(error, { reason: "the signal is beyond the receiver's range; lower the source's size or rate" });
  });
  if (!incoming) return incoming === null ? 'none' : 'unknown';
  if (!isDeepStrictEqual(incoming, current)) await dvTimings.set(incoming);
  return 'followed';
}

/** Sets the standard that comes in. Undefined where the input is not analog. */
async function followStandard(standards: Standards): Promise<Detection | undefined> {
  const current = await orNull(standards.get(), ...UNSUPPORTED);
  if (current === null) return undefined;
  const possible = await standards.detect().catch((error) => {
    if (!hasCode(error, ...UNSUPPORTED)) throw error;
  });
  if (!possible) return possible === null ? 'none' : 'unknown';
  // A driver names every standard that it cannot rule out.
  if (possible & current) return 'followed';
  const likeliest = (await standards.list()).find(({ id }) => id & possible);
  await standards.set(possible & (likeliest?.id ?? possible));
  return 'followed';
}

/** Whether the present input is a TV or HDMI input, whose size is that of its signal. */
export async function hasSignalInput({ standards, dvTimings }: Device): Promise<boolean> {
  return ((await orNull(standards.get(), ...UNSUPPORTED)) ?? (await orNull(dvTimings.get(), ...UNSUPPORTED))) !== null;
}

/** Follows the signal. If there is none, it gives the error that says so. */
async function tryToFollow(device: Device): Promise<V4L2Error | undefined> {
  const digital = await followTimings(device.dvTimings);
  const found = digital ?? (await followStandard(device.standards));
  if (found === undefined || found === 'followed') return undefined;
  const index = await device.getInput();
  const input = (await device.inputs()).find((each) => each.index === index);
  if (found === 'unknown' && !input?.status.includes('NO_SIGNAL')) return undefined;
  const advice = `check the source and its cable${digital ? '' : ', or give `standard` to capture all the same'}`;
  return new V4L2Error({
    code: 'ENOLINK',
    syscall: 'ioctl',
    ioctl: found === 'unknown' ? 'VIDIOC_ENUMINPUT' : digital ? 'VIDIOC_QUERY_DV_TIMINGS' : 'VIDIOC_QUERYSTD',
    path: device.path,
    reason: `there is no signal${input ? ` on the input '${input.name}'` : ''}; ${advice}`,
  });
}

/** Sets a node to the signal on its input, or to `standard`. It rejects with ENOLINK if there is no signal. */
export async function followSignal(
  device: Device,
  standard: string | bigint | undefined,
  isNewInput: boolean,
): Promise<void> {
  if (standard !== undefined) {
    if ((await orNull(device.standards.get(), ...UNSUPPORTED)) !== null)
      return void (await device.standards.set(standard));
    throw new RangeError(`\`standard\` is for an analog input, and the input of ${device.path} is not one`);
  }
  for (let waited = 0; ; waited += LOCK_STEP_MS) {
    const noSignal = await tryToFollow(device);
    if (!noSignal) return;
    if (!isNewInput || waited >= LOCK_MS) throw noSignal;
    await sleep(LOCK_STEP_MS);
  }
}

/** Calls `onChange` when the source of the present input changes, until `signal` aborts. Resolves once it listens. */
export async function watchSignal(device: Device, onChange: () => void, signal: AbortSignal): Promise<void> {
  const changes = device.events({ types: ['SOURCE_CHANGE'], signal });
  const listen = async (): Promise<void> => {
    for await (const { input } of changes) if (input === ((await device.getInput()) ?? 0)) onChange();
  };
  // Most cameras send no such event. Any other fault also ends the stream, which reports it.
  listen().catch(() => {});
  await changes.ready.catch(() => {});
}
