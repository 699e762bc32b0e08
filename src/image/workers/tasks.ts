// The work that the asynchronous calls hand to a worker. Each task takes plain data, and gives bytes.
import { jpegFile } from '../files/jpeg-frame.js';
import { encodePng } from '../files/png-encoder.js';
import { encodePlan } from '../jpeg/encode.js';
import { drawPlan, lengthOf } from '../pipeline/draw.js';
import type { Normalising, PixelSize } from '../pipeline/engine.js';
import { engines } from '../pipeline/engines.js';
import type { Plan } from '../pipeline/plan.js';
import type { Source } from '../source.js';

/** What to make of a picture. `copy` repairs a JPEG and leaves its picture as it is. */
export type Task = { readonly source: Source; readonly plan: Plan } & (
  | { readonly make: 'pixels' | 'png'; readonly pixelSize: PixelSize }
  | { readonly make: 'floats'; readonly normalising: Normalising }
  | { readonly make: 'jpeg'; readonly quality: number }
  | { readonly make: 'copy' }
);

/** The bytes in a pixel of the levels that a tensor is made from. */
export const channelsOf = ({ gains }: Normalising): PixelSize => gains.length as PixelSize;

/** Fills `bytes` with a float for each level. */
export function writeFloats(levels: Uint8Array, normalising: Normalising, bytes: Uint8Array): void {
  const floats = new Float32Array(bytes.buffer, bytes.byteOffset, levels.length);
  engines.some((engine) => engine.normalise?.(levels, normalising, floats));
}

function drawFloats(source: Source, plan: Plan, normalising: Normalising, room?: Uint8Array): Uint8Array {
  const channels = channelsOf(normalising);
  const length = lengthOf(plan, channels);
  // Not cleared, since all of it is overwritten.
  const bytes = room?.subarray(0, length * 4) ?? new Uint8Array(Buffer.allocUnsafeSlow(length * 4).buffer);
  // The levels wait in the last quarter, where each is read before a float lands on it.
  writeFloats(drawPlan(source, plan, channels, bytes.subarray(length * 3)).data, normalising, bytes);
  return bytes;
}

/** Reads the source before it returns. Pixels and floats go into the start of `room`, if there is one. */
export function perform(task: Task, room?: Uint8Array): Uint8Array | Promise<Uint8Array> {
  const { source, plan } = task;
  if (task.make === 'copy') return jpegFile(source.planes[0] as { data: Uint8Array }).bytes;
  if (task.make === 'jpeg') return encodePlan(source, plan, { quality: task.quality });
  if (task.make === 'floats') return drawFloats(source, plan, task.normalising, room);
  const length = lengthOf(plan, task.pixelSize);
  const drawing = drawPlan(source, plan, task.pixelSize, room?.subarray(0, length) ?? new Uint8Array(length));
  return task.make === 'png' ? encodePng(drawing) : drawing.data;
}
