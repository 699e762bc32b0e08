import { type Format, fields, leastPlaneSizes, type StreamInfo } from '../model/format.js';
import { checkHeld } from '../model/ownership.js';
import { findModel } from '../model/pixel-formats.js';
import type { Channel } from '../sys/channel.js';
import { hasCode } from '../sys/errors/error.js';
import { V4L2_FIELD_BOTTOM, V4L2_FIELD_TOP } from '../uapi/videodev2/common.js';
import type { MemoryPlan } from './buffers/memory.js';
import type { BufferQueue } from './buffers/queue.js';
import { queueFor } from './buffers/shared-queue.js';
import { converted, type GivenFrame, needsConverting, type OutputFrame, readFrame } from './output-frame.js';
import { type PendingOperation, Session, type SessionPlan } from './session.js';
import { describeStream, type Mode, type Running } from './source.js';

/** Frames to a device. It starts when first written to. */
export interface FrameWriter extends AsyncDisposable {
  /** Starts streaming ahead of the first write, and tells what the driver chose. It can be called again to ask. */
  start(): Promise<StreamInfo>;
  /**
   * Waits for a free buffer and copies the frame into it. Leave the bytes alone until then. A frame that names another
   * raw or JPEG pixel format is converted, but never scaled.
   *
   * @example
   * ```js
   * const writer = loopback.output({ width: 640, height: 480, pixelFormat: 'YUYV' });
   * await writer.write(await camera.snapshot({ width: 640, height: 480 }));
   * ```
   * @throws `RangeError` if the frame has another size or cannot be converted, and `TypeError` if it is a zero-copy frame
   * that was released before it could be copied. The stream goes on after either.
   */
  write(frame: OutputFrame): Promise<void>;
  /** Lets the frames written so far go out, and ends the stream. Resolves once the device is free. */
  close(): Promise<void>;
}

function split(whole: Uint8Array, sizes: number[]): Uint8Array[] {
  let end = 0;
  return sizes.map((size) => {
    end += size;
    return whole.subarray(end - size, end);
  });
}

/** The driver's side of an output stream. */
export class Sink implements Running {
  readonly info: StreamInfo;
  progress = 0;
  #written = 0;

  private constructor(
    readonly handle: Running['handle'],
    private readonly queue: BufferQueue,
    readonly mode: Mode,
    plan: MemoryPlan,
  ) {
    this.info = describeStream(mode, plan.kind, queue.buffers.length);
  }

  static async start(channel: Channel, mode: Mode, plan: MemoryPlan, count: number): Promise<Sink> {
    return new Sink(channel.handle, await queueFor(plan).start(channel, mode.format, plan, count), mode, plan);
  }

  /** Splits a frame into planes, and refuses one that does not fit the format. */
  planesOf(parts: Uint8Array[]): Uint8Array[] {
    const { format, isRaw } = this.mode;
    const sizes = format.planes.map(({ size }) => size);
    const least = isRaw ? leastPlaneSizes(format) : sizes.map(() => 1);
    const [whole] = parts;
    const joinedAs = [sizes, least].find((each) => whole?.length === each.reduce((sum, size) => sum + size));
    const planes = whole && parts.length === 1 && joinedAs ? split(whole, joinedAs) : parts;
    if (isRaw && whole && parts.length === 1 && this.#isRoundedUp(whole)) return parts;
    const fits = ({ length }: Uint8Array, at: number): boolean =>
      isRaw ? length === sizes[at] || length === least[at] : length > 0 && length <= (sizes[at] ?? 0);
    if (planes.length === sizes.length && planes.every(fits)) return planes;
    const wanted = `${isRaw ? '' : '1 to '}${sizes.join(' + ')} bytes`;
    const given = parts.map(({ length }) => length).join(' + ');
    throw new RangeError(`A ${format.width}x${format.height} ${format.pixelFormat} frame has ${wanted}, not ${given}`);
  }

  /** At an odd size, a driver may round the last row and column of chroma away, though its buffers have room for them. */
  #isRoundedUp({ length }: Uint8Array): boolean {
    const { pixelFormat, height, planes } = this.mode.format;
    const [plane] = planes;
    const chroma = findModel(pixelFormat)?.shapes.slice(1) ?? [];
    if (!plane || planes.length > 1 || chroma.length === 0) return false;
    const whole = chroma.reduce(
      (sum, { across, down, groupBytes }) =>
        sum + Math.ceil(plane.stride / across) * groupBytes * Math.ceil(height / down),
      plane.stride * height,
    );
    return length === whole && length <= (this.queue.buffers[0]?.planes[0]?.memory.length ?? 0);
  }

  /** Queues a frame if a buffer is free. */
  put(planes: Uint8Array[], timestamp: bigint): true | undefined {
    const buffer = this.queue.vacant();
    if (!buffer) return undefined;
    this.progress++;
    for (const [at, data] of planes.entries()) buffer.planes[at]?.memory.copyFrom(data);
    const { field } = this.mode.format;
    const alternating = this.#written++ % 2 ? V4L2_FIELD_BOTTOM : V4L2_FIELD_TOP;
    const used = planes.map(({ length }) => length);
    this.queue.enqueueFilled(buffer, used, {
      field: field === 'ALTERNATE' ? alternating : fields.value(field, 'field'),
      timestamp: { tv_sec: timestamp / 1_000_000_000n, tv_usec: (timestamp % 1_000_000_000n) / 1000n },
    });
    return true;
  }

  /** Whether the driver has no more than `kept` frames left. In a shared queue a frame is out once it is written. */
  isDrained(kept: number): true | undefined {
    for (; !this.queue.isShared && this.queue.queued > kept; this.progress++)
      if (!this.queue.dequeue()) return undefined;
    return true;
  }

  stop(): Promise<void> {
    return this.queue.stop();
  }
}

const stalled = (limit: number): string =>
  `the device took no frame for ${Math.round(limit)} ms; check what it feeds, or raise the timeout option`;

const unconverted = (limit: number): string =>
  `frames that were written are lost, as the device did not convert them in ${Math.round(limit)} ms; ` +
  'keep reading its frames() until the writer has closed';

export class Output implements FrameWriter {
  readonly #session: Session<Sink>;
  readonly #converts: boolean;
  #closing: Promise<void> | undefined;
  /** Known once a frame has been checked against it. */
  #format: Format | undefined;
  /** Settles after the writes that wait for the format or for a conversion. Later ones must not overtake them. */
  #backlog: Promise<void> | undefined;
  /** The last converted frame, whose memory serves the next. */
  #spare: Uint8Array | undefined;

  /** `converts` says that the node gives each frame back as another, so that none may be left behind. */
  constructor(plan: SessionPlan<Sink>, converts: boolean) {
    this.#converts = converts;
    this.#session = new Session(plan, 'write');
  }

  async start(): Promise<StreamInfo> {
    return (await this.#session.start()).info;
  }

  async write(frame: OutputFrame): Promise<void> {
    const given = readFrame(frame);
    if (this.#closing) throw this.#session.endedError();
    const isBare = (given.pixelFormat ?? given.width ?? given.height ?? given.strides[0]) === undefined;
    if (!this.#backlog && (isBare || (this.#format && !this.#needsConverting(given, this.#format))))
      return this.#put(given);
    const writing = Promise.resolve(this.#backlog).then(() => this.#convertAndPut(given));
    const leave = (): void => {
      if (this.#backlog === backlog) this.#backlog = undefined;
    };
    const backlog = writing.then(leave, leave);
    this.#backlog = backlog;
    return writing;
  }

  #needsConverting(given: GivenFrame, format: Format): boolean {
    return needsConverting(given, format, this.#converts && !findModel(format.pixelFormat));
  }

  async #convertAndPut(given: GivenFrame): Promise<void> {
    this.#format = (await this.#session.start()).mode.format;
    if (!this.#needsConverting(given, this.#format)) return this.#put(given);
    const frame = await converted(given, this.#format, this.#spare);
    this.#spare = frame.parts[0];
    return this.#put(frame);
  }

  async #put(frame: GivenFrame): Promise<void> {
    // A frame that is released or of the wrong size fails its own write, and the stream goes on.
    const attempt = (sink: Sink): true | Error | undefined => {
      let planes: Uint8Array[];
      try {
        checkHeld(frame.original, ...frame.parts);
        planes = sink.planesOf(frame.parts);
      } catch (refusal) {
        return refusal as Error;
      }
      return sink.put(planes, frame.timestamp ?? process.hrtime.bigint());
    };
    const unserved = (): Error => this.#session.endedError();
    const outcome = await this.#session.wait<true | Error>({ begin: attempt, retry: attempt, unserved, stalled });
    if (outcome !== true) throw outcome;
  }

  close(): Promise<void> {
    this.#closing ??= this.#drainAndEnd();
    return this.#closing;
  }

  async #drainAndEnd(): Promise<void> {
    // A display keeps showing the last frame, and never gives that buffer back.
    const isDrained = (sink: Sink): true | undefined => sink.isDrained(this.#converts ? 0 : 1);
    const drain: PendingOperation<Sink, true> = {
      begin: isDrained,
      retry: isDrained,
      unserved: () => true,
      stalled: unconverted,
    };
    try {
      if (this.#backlog) await this.#backlog;
      if (this.#session.hasStarted && !this.#session.isEnded) await this.#session.wait(drain);
    } catch (error) {
      // Some displays keep more than one buffer.
      if (this.#converts || !hasCode(error, 'ETIMEDOUT')) throw error;
    } finally {
      await this.#session.end();
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
