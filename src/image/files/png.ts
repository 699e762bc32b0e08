import type { OwnedBytes } from '../../model/bytes.js';
import { checkChoice, readOptions } from '../checks.js';
import { channelsForFile, checkedPlan } from '../pipeline/draw.js';
import { DEEP_GREY } from '../pipeline/engine.js';
import { PICTURE_OPTIONS } from '../pipeline/plan.js';
import { openSource } from '../source.js';
import type { ImageFrame, PngOptions } from '../types.js';
import { runFileTask } from '../workers/run.js';

/**
 * Gives the bytes of a PNG file: grey for a frame that has no colour, else RGB. The frame is read before the call
 * returns, and the work is done off the event loop.
 *
 * @example
 * ```js
 * const file = await toPng(await camera.snapshot(), { width: 640 });
 * ```
 * @throws `RangeError` if the frame is damaged or in a format that cannot be converted, or an option is out of range.
 */
export function toPng(frame: ImageFrame, options?: PngOptions): Promise<OwnedBytes>;
/** With no options, it can also be given to `map`. */
export function toPng(frame: ImageFrame): Promise<OwnedBytes>;
export async function toPng(frame: ImageFrame, options: PngOptions = {}, mapped?: unknown): Promise<OwnedBytes> {
  const { depth = 8, ...wanted } = readOptions(Array.isArray(mapped) ? {} : options, [...PICTURE_OPTIONS, 'depth']);
  const isDeep = checkChoice('depth', depth, [8, 16]) === 16;
  const source = openSource(frame);
  const plan = checkedPlan(source, wanted, isDeep);
  return runFileTask({ make: 'png', source, plan, pixelSize: isDeep ? DEEP_GREY : channelsForFile(source, plan) });
}
