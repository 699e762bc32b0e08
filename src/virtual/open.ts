import type { DeviceDescription } from '../device/descriptions/description.js';
import { traced } from '../sys/errors/call-site.js';
import { loadModel } from './description/load.js';
import { webcam } from './description/webcam.js';
import { Hardware } from './hardware.js';
import { checkVirtualOptions, type VirtualOptions } from './options.js';
import { output } from './output.js';
import { Simulation, type VirtualDevice } from './simulation.js';

/** Whether a lone argument is options. Every description has a `formatVersion` and a `capability`. */
function isOptions(value: unknown): value is VirtualOptions {
  if (Object.prototype.toString.call(value) !== '[object Object]') return false;
  return !('formatVersion' in (value as object) || 'capability' in (value as object));
}

async function build(description: unknown, options: VirtualOptions): Promise<VirtualDevice> {
  const checked = checkVirtualOptions(options);
  return new Simulation(new Hardware(await loadModel(description), checked)).open();
}

/**
 * Opens a simulated webcam, on any operating system. With `onOutput`, it opens a simulated output instead.
 *
 * @example
 * ```js
 * const camera = await openVirtual({ pictures: [await readFile('photo.jpg')], pace: 'on-demand' });
 * const frame = await camera.snapshot({ pixelFormat: 'YUYV', width: 320, height: 240 });
 * await camera.close();
 * ```
 * @throws A `TypeError` or `RangeError` for a bad option or picture.
 */
export function openVirtual(options: VirtualOptions): Promise<VirtualDevice>;
/**
 * Opens a simulated copy of a real device. The description is what `describe()` or `v4l2 info --json` gave: the object,
 * its JSON text, or the bytes or path of its file. Without one, it is the built-in webcam.
 *
 * @example
 * ```js
 * const camera = await openVirtual('camera.json', { pace: 'on-demand' });
 * ```
 * @throws A `TypeError`, `RangeError` or `SyntaxError` for a bad description or option, and a `V4L2Error` if the file
 * cannot be read.
 */
export function openVirtual(
  description?: DeviceDescription | string | URL | Uint8Array,
  options?: VirtualOptions,
): Promise<VirtualDevice>;
export function openVirtual(first?: unknown, options?: VirtualOptions): Promise<VirtualDevice> {
  if (options === undefined && isOptions(first)) return traced(build(first.onOutput ? output : webcam, first));
  return traced(build(first === undefined ? webcam : first, options === undefined ? {} : options));
}
