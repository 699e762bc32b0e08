import type { Format, StreamInfo } from '../../model/format.js';
import { checkHeld } from '../../model/ownership.js';
import { findModel } from '../../model/pixel-formats.js';
import { hasCode } from '../../sys/errors/error.js';
import { type PendingOperation, Session, type SessionPlan } from '../session.js';
import { converted, type GivenFrame, needsConverting, type OutputFrame, readFrame } from './frame.js';
import type { OutputQueue } from './queue.js';

/** Frames to a device. It starts when first written to. */
export interface FrameWriter extends AsyncDisposable {
  /** Starts streaming ahead of the first write, and tells what the driver chose. It can be called again to ask. */
  start(): Promise<StreamInfo>;
  /**
   * Waits for a free buffer and copies the frame into it. Leave the bytes alone until then. A frame that names another
   * raw or JPEG pixel format is converted, but never scaled. Bytes alone are taken to be in the writer's format. A frame
   * in that format keeps its range and matrix, so to pass a camera on, give `output()` the camera's `getFormat()`.
   *
   * @example
   * ```js
   * const webcam = await open('/dev/video10');
   * const writer = webcam.output({ width: frame.width, height: frame.height, pixelFormat: 'YUYV' });
   * await writer.write(frame);
   * ```
   * @throws `RangeError` if the frame has another size or cannot be converted, and `TypeError` if it is a zero-copy frame
   * that was released before it could be copied. The stream goes on after either.
   */
  write(frame: OutputFrame): Promise<void>;
  /** Lets the frames written so far go out, and ends the stream. Resolves once the device is free. */
  close(): Promise<void>;
}

const stalled = (limit: number): string =>
  `the device took no frame for ${Math.round(limit)} ms; check what it feeds, or raise the timeout option`;

const unconverted = (limit: number): string =>
  `frames that were written are lost, as the device did not convert them in ${Math.round(limit)} ms; ` +
  'keep reading its frames() until the writer has closed';

/** Takes writes in order, converts those that need it, and drains the queue at the end. */
export class Writer implements FrameWriter {
  readonly #session: Session<OutputQueue>;
  readonly #isCodec: boolean;
  #closing: Promise<void> | undefined;
  /** Known once a frame has been checked against it. */
  #format: Format | undefined;
  /** Settles after the writes that wait for the format or for a conversion. Later ones must not overtake them. */
  #backlog: Promise<void> | undefined;
  /** The last converted frame, whose memory serves the next. */
  #spare: Uint8Array | undefined;

  /** `isCodec` says that the node gives each frame back as another, so that none may be left behind. */
  constructor(plan: SessionPlan<OutputQueue>, isCodec: boolean) {
    this.#isCodec = isCodec;
    this.#session = new Session(plan, 'write');
  }

  async start(): Promise<StreamInfo> {
    return (await this.#session.start()).info;
  }

  async write(frame: OutputFrame): Promise<void> {
    const given = readFrame(frame);
    if (this.#closing) throw this.#session.endedError();
    const isBare = (given.pixelFormat ?? given.width ?? given.height ?? given.strides[0]) === undefined;
    const fits = isBare || (this.#format && !this.#needsConverting(given, this.#format));
    if (fits && !this.#backlog) return this.#put(given);
    const writing = Promise.resolve(this.#backlog).then(() => this.#convertAndPut(given));
    const leave = (): void => {
      if (this.#backlog === backlog) this.#backlog = undefined;
    };
    const backlog = writing.then(leave, leave);
    this.#backlog = backlog;
    return writing;
  }

  #needsConverting(given: GivenFrame, format: Format): boolean {
    return needsConverting(given, format, this.#isCodec && !findModel(format.pixelFormat));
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
    const attempt = (queue: OutputQueue): true | Error | undefined => {
      let planes: Uint8Array[];
      try {
        checkHeld(frame.original, ...frame.parts);
        planes = queue.planesOf(frame.parts);
      } catch (refusal) {
        return refusal as Error;
      }
      return queue.put(planes, frame.timestamp ?? process.hrtime.bigint());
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
    const isDrained = (queue: OutputQueue): true | undefined => queue.isDrained(this.#isCodec ? 0 : 1);
    const drain: PendingOperation<OutputQueue, true> = {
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
      if (this.#isCodec || !hasCode(error, 'ETIMEDOUT')) throw error;
    } finally {
      await this.#session.end();
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
