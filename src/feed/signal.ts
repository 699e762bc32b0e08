// Keeps a camera in step with its HDMI or TV signal.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Device } from '../device/device.js';
import type { Subdevice } from '../media/index.js';
import type { V4L2Error } from '../sys/errors/error.js';
import { openSensor } from './board.js';
import { detectSignal, noSignalError } from './detect.js';

/** A receiver needs a moment to lock on to an input that was just selected. */
const LOCK_MS = 1000;
const LOCK_STEP_MS = 100;

/** Follows the signal. If there is none, it gives the error that says so. */
async function tryToFollow(device: Device, standard: string | bigint | undefined): Promise<V4L2Error | undefined> {
  const found = await detectSignal(device, standard);
  if (found?.outcome !== 'none' && found?.outcome !== 'unknown') return undefined;
  const index = await device.getInput();
  const input = (await device.inputs()).find((each) => each.index === index);
  if (found.outcome === 'unknown' && !input?.status.includes('NO_SIGNAL')) return undefined;
  return noSignalError(device, found, input && `the input '${input.name}'`);
}

/** Sets a node to the signal on its input, or to `standard`. It rejects with ENOLINK if there is no signal. */
export async function followSignal(
  device: Device,
  standard: string | bigint | undefined,
  isNewInput: boolean,
): Promise<void> {
  for (let waited = 0; ; waited += LOCK_STEP_MS) {
    const noSignal = await tryToFollow(device, standard);
    if (!noSignal) return;
    if (!isNewInput || waited >= LOCK_MS) throw noSignal;
    await sleep(LOCK_STEP_MS);
  }
}

/** Like `watchSignal`, for a receiver in a graph. It closes the subdevice once it has stopped listening. */
export async function watchReceiver(sensor: Subdevice, onChange: () => void, signal: AbortSignal): Promise<void> {
  const changes = sensor.events({ types: ['SOURCE_CHANGE'], signal });
  const listen = async (): Promise<void> => {
    for await (const _ of changes) onChange();
  };
  listen()
    .finally(() => sensor.close())
    .catch(() => {});
  await changes.ready.catch(() => sensor.close());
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
  const sensor = await openSensor(device);
  if (sensor) await watchReceiver(sensor, onChange, signal);
}
