// Chooses how far the decoder shrinks a picture, and what that leaves for the scaler.
import type { Rectangle, Size } from '../../../model/size.js';
import type { Scaling } from '../../pipeline/engine.js';
import type { Plan } from '../../pipeline/plan.js';
import { type Taps, tapsFor } from '../../pipeline/taps.js';

/** The pixels that each block becomes, the window in the picture that those make, and its scaling if it needs any. */
export interface Shrinking {
  readonly block: Size;
  readonly window: Rectangle;
  readonly scaling: Scaling | undefined;
}

/**
 * The decoder gives the mean of each run of 2, 4 or 8 pixels. That is exact if no run straddles two scaled pixels.
 * Otherwise it blurs their edges, so each must still have two runs; and eight, if a run reaches out of the window.
 */
function runFor(start: number, length: number, whole: number, scaled: number): number {
  const suits = (run: number): boolean => {
    const staysInside = start % run === 0 && (length % run === 0 || start + length === whole);
    if (!staysInside) return length >= 8 * run * scaled;
    return length % (run * scaled) === 0 || length >= 2 * run * scaled;
  };
  return [8, 4, 2].find(suits) ?? 1;
}

function along(
  start: number,
  length: number,
  whole: number,
  scaled: number,
): { run: number; first: number; taps: Taps } {
  const run = runFor(start, length, whole, scaled);
  return { run, first: Math.floor(start / run), taps: tapsFor(length, scaled, run, start % run) };
}

/** Shares a plan's scaling between the decoder and the scaler. */
export function shrinkingFor(picture: Size, { window, scaled }: Plan): Shrinking {
  const across = along(window.left, window.width, picture.width, scaled.width);
  const down = along(window.top, window.height, picture.height, scaled.height);
  const [width, height] = [across.taps.from, down.taps.from];
  const isDone = width === scaled.width && height === scaled.height;
  return {
    block: { width: 8 / across.run, height: 8 / down.run },
    window: { left: across.first, top: down.first, width, height },
    scaling: isDone ? undefined : { across: across.taps, down: down.taps },
  };
}
