import type { ImageFrame } from '../image/types.js';
import { checkOptions, optional } from '../model/arguments.js';
import type { Format } from '../model/format.js';
import { show } from '../schema/misfit.js';
import { copyPictures, type VirtualPicture } from './pictures/given.js';
import type { FrameSupply } from './pictures/painter.js';

/** Options of `openVirtual()`. */
export interface VirtualOptions {
  /**
   * `'realtime'`, the default, keeps to the frame rate and drops frames that nobody takes. `'on-demand'` makes a frame
   * whenever one is awaited. Under fake timers each of its timestamps is one frame period after the last, and a
   * `timeout` ends a stall only once the timers are advanced.
   */
  pace?: 'realtime' | 'on-demand';
  /**
   * Pictures to show in turn, in place of the test pattern. Each is scaled to cover the size that a stream asks for,
   * which cuts the edges off one of another shape, and is converted to its pixel format. A JPEG that already suits an
   * MJPG stream is not encoded again. A frame shows number `sequence % pictures.length`, so every stream and snapshot
   * starts with the first. They are copied when the device opens.
   */
  pictures?: readonly VirtualPicture[];
  /**
   * The exact bytes of each frame, in place of the test pattern. They are not converted. Without them, a stream in a
   * format that `fromRgba` cannot write fails with `ENOTSUP`.
   */
  frames?: FrameSupply;
  /** Gets a copy of each frame that is written to an output. */
  onOutput?: (data: Uint8Array, format: Format) => void;
}

/** The options once they are checked, with a copy of each picture. */
export interface DriverOptions extends VirtualOptions {
  pictures?: readonly ImageFrame[];
}

export function checkVirtualOptions(options: VirtualOptions): DriverOptions {
  checkOptions(options, 'The options', ['pace', 'pictures', 'frames', 'onOutput']);
  const { pace = 'realtime', pictures, frames, onOutput } = options;
  if (pace !== 'realtime' && pace !== 'on-demand')
    throw new RangeError(`pace must be realtime or on-demand, not ${show(pace)}`);
  const isList = Array.isArray(frames) && frames.length > 0 && frames.every((frame) => frame instanceof Uint8Array);
  if (frames !== undefined && typeof frames !== 'function' && !isList) {
    throw new TypeError(`frames must be a function or an array of Uint8Arrays, not ${show(frames)}`);
  }
  if (frames !== undefined && pictures !== undefined) throw new TypeError('Give pictures or frames, not both');
  if (onOutput !== undefined && typeof onOutput !== 'function')
    throw new TypeError(`onOutput must be a function, not ${show(onOutput)}`);
  return { pace, pictures: optional(pictures, copyPictures), frames, onOutput };
}
