// Decides where a task runs, and brings its frame and its result there and back.
import type { Size } from '../../model/size.js';
import type { ByteRows } from '../../sys/libyuv.js';
import { resultBytes } from '../checks.js';
import { decompressJpeg } from '../files/sharp.js';
import { lengthOf } from '../pipeline/draw.js';
import { isSameSize } from '../pipeline/plan.js';
import { isJpegPicture, type Source } from '../source.js';
import { loadKernels } from '../vector/kernels.js';
import { copyBytes } from './copy-bytes.js';
import type { WorkerFault, WorkerOrder } from './messages.js';
import { hasWorkers, submit } from './pool.js';
import { borrow, giveBack } from './spare-memory.js';
import { channelsOf, perform, type Task, writeFloats } from './tasks.js';

/** Up to this many pixels, the trip to a worker would keep the event loop about as long as the work does. */
const MOST_PIXELS_IN_PLACE = 128 * 128;

/** Copies the planes into one piece of memory. A plane inside the one before, as in NV12, is not copied again. */
function copyOf(source: Source): { source: Source; memory: ArrayBufferLike } {
  const memory = borrow(source.planes.reduce((sum, { data }) => sum + data.length, 0));
  const planes: ByteRows[] = [];
  let last: { from: Uint8Array; to: number } | undefined;
  for (const { data, stride } of source.planes) {
    const offset = last?.from.buffer === data.buffer ? data.byteOffset - last.from.byteOffset : -1;
    if (!last || offset < 0 || offset + data.length > last.from.length) {
      last = { from: data, to: last ? last.to + last.from.length : 0 };
      copyBytes(data, new Uint8Array(memory), last.to);
    }
    planes.push({
      data: new Uint8Array(memory, last.to + data.byteOffset - last.from.byteOffset, data.length),
      stride,
    });
  }
  return { source: { ...source, planes } as Source, memory };
}

const isSmall = ({ width, height }: Size): boolean => width * height <= MOST_PIXELS_IN_PLACE;

/** Whether a task costs little more than the copies that a worker would need. */
function isLight({ make, source, plan }: Task): boolean {
  if (isSmall(plan) && isSmall(isJpegPicture(source) ? source : plan.window)) return true;
  if ((make !== 'pixels' && make !== 'floats') || isJpegPicture(source)) return false;
  const { model, colour } = source;
  const isVectorised = model.kind === 'yuv' || model.kind === 'grey' || (model.kind === 'rgb' && colour.fullRange);
  return isVectorised && isSameSize(plan.window, plan.scaled) && !plan.transposed && !plan.stretch;
}

function errorOf({ name, message, code }: WorkerFault): Error {
  return Object.assign(name === 'RangeError' ? new RangeError(message) : new Error(message), code && { code });
}

/**
 * The order for a task. New pixels and floats get their memory here, untouched, although the worker fills it: V8 frees
 * such buffers cheaply only when this thread allocates the next, and otherwise waits for a full collection.
 */
function orderFor(task: Task, frame: ArrayBufferLike, hasInto: boolean): WorkerOrder {
  if (task.make !== 'pixels' && task.make !== 'floats') return { task, memory: [frame] };
  const { source, plan } = task;
  const pixelSize = task.make === 'floats' ? channelsOf(task.normalising) : task.pixelSize;
  const length = lengthOf(plan, pixelSize);
  // Making floats in `into` costs no more than copying them there would, so the worker makes only their levels.
  if (hasInto) return { task: { make: 'pixels', source, plan, pixelSize }, memory: [frame, borrow(length)] };
  return { task, memory: [frame, Buffer.allocUnsafeSlow(task.make === 'floats' ? 4 * length : length).buffer] };
}

async function runOnWorker(given: Task, into: Uint8Array | undefined): Promise<Uint8Array> {
  const { source, memory } = copyOf(given.source);
  const task = { ...given, source };
  const length = into?.length ?? 0;
  const outcome = await submit(orderFor(task, memory, into !== undefined));
  if (outcome) giveBack(into ? outcome.memory : outcome.memory.slice(0, 1));
  // The caller may have transferred `into` in the meantime.
  const room = into && resultBytes(into, length, []);
  if (!outcome) return perform(task, room);
  if ('fault' in outcome) throw errorOf(outcome.fault);
  if (!room) return outcome.bytes;
  if (task.make === 'floats') writeFloats(outcome.bytes, task.normalising, room);
  else copyBytes(outcome.bytes, room);
  return room;
}

/**
 * Performs a task off the event loop, where that helps and can be done. The source is read before the call returns.
 * `into` has exactly the size of the result.
 */
export async function runTask(task: Task, into?: Uint8Array): Promise<Uint8Array> {
  const { source } = task;
  if (isJpegPicture(source) && source.refusal && task.make !== 'copy') {
    const length = into?.length ?? 0;
    const decoded = await decompressJpeg(source, task.plan);
    return runTask({ ...task, ...decoded }, into && resultBytes(into, length, []));
  }
  return isLight(task) || !loadKernels() || !hasWorkers() ? perform(task, into) : runOnWorker(task, into);
}

/** Performs a task that makes a file. */
export async function runFileTask(task: Task): Promise<Buffer<ArrayBuffer>> {
  const { buffer, byteOffset, length } = await runTask(task);
  return Buffer.from(buffer as ArrayBuffer, byteOffset, length);
}
