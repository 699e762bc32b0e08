import type { Capability } from '../device/capability.js';
import { connect } from '../device/connect.js';
import type { DeviceDescription } from '../device/descriptions/description.js';
import { Device } from '../device/device.js';
import { checkOptions } from '../model/arguments.js';
import { show } from '../schema/misfit.js';
import type { Channel } from '../sys/channel.js';
import { traced } from '../sys/errors/call-site.js';
import { loadModel } from './description/load.js';
import { webcam } from './description/webcam.js';
import { Driver } from './driver/driver.js';
import { VirtualHandle } from './driver/handle.js';
import type { VirtualOptions } from './driver/streaming.js';
import { Simulation } from './simulation.js';

/** A `Device` on a simulated driver. */
export class VirtualDevice extends Device {
  override readonly virtual = true;
  readonly simulate: Simulation;

  /** @internal */
  constructor(driver: Driver, channel: Channel, capability: Capability) {
    super(channel, capability);
    this.simulate = new Simulation(driver);
  }
}

function checkVirtualOptions(options: VirtualOptions): VirtualOptions {
  checkOptions(options, 'The options', ['pace', 'frames', 'onOutput']);
  const { pace = 'realtime', frames, onOutput } = options;
  if (pace !== 'realtime' && pace !== 'on-demand')
    throw new RangeError(`pace must be realtime or on-demand, not ${show(pace)}`);
  const isList = Array.isArray(frames) && frames.length > 0 && frames.every((frame) => frame instanceof Uint8Array);
  if (frames !== undefined && typeof frames !== 'function' && !isList) {
    throw new TypeError(`frames must be a function or an array of Uint8Arrays, not ${show(frames)}`);
  }
  if (onOutput !== undefined && typeof onOutput !== 'function')
    throw new TypeError(`onOutput must be a function, not ${show(onOutput)}`);
  return { pace, frames, onOutput };
}

async function build(description: unknown, options: VirtualOptions): Promise<VirtualDevice> {
  const checked = checkVirtualOptions(options);
  const driver = new Driver(await loadModel(description), checked);
  return new VirtualDevice(driver, ...(await connect(new VirtualHandle(driver))));
}

/**
 * Opens a simulated device, on any operating system. The description is what `describe()` or `v4l2 info --json` gave:
 * the object, its JSON text, or the bytes or path of its file. Without one, it is a built-in webcam.
 */
export function openVirtual(
  description?: DeviceDescription | string | URL | Uint8Array,
  options: VirtualOptions = {},
): Promise<VirtualDevice> {
  return traced(build(description === undefined ? webcam : description, options));
}
