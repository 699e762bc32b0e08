import type { ImageFrame } from '../image/types.js';
import { checkOptions, optional } from '../model/arguments.js';
import type { Format } from '../model/format.js';
import { show } from '../schema/misfit.js';
import { copyPictures, type VirtualPicture } from './pictures/given.js';
import type { FrameSupply } from './pictures/painter.js';

/** Options of `openVirtual()`. */
export interface VirtualOptions {
  /** `'realtime'`, the default, keeps to the frame rate. `'on-demand'` makes a frame whenever one is awaited. */
  pace?: 'realtime' | 'on-demand';
  /**
   * Pictures to show in turn, in place of the test pattern. Each is scaled to cover the size that a stream asks for,
   * and converted to its pixel format.
   */
  pictures?: readonly VirtualPicture[];
  /** The exact bytes of each frame, in place of the test pattern. They are not converted. */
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
