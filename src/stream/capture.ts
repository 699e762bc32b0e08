import type { BufferType, Format, StreamInfo } from '../model/format.js';
import { hasCode } from '../sys/errors/error.js';
import { ClosableIterator, type Step } from './closable.js';
import type { DeliveredFrame } from './frame.js';
import { type PendingOperation, Session, type SessionPlan } from './session.js';
import type { FrameSource, StreamStats } from './source.js';

/** Frames from a device. It starts when first read, and ends on `break`, an error, `close()` or the device's closing. */
export interface FrameStream extends AsyncIterableIterator<DeliveredFrame>, AsyncDisposable {
  /** The counts so far. */
  readonly stats: StreamStats;
  /** Starts streaming ahead of the first read, and tells what the driver chose. It can be called again to ask. */
  start(): Promise<StreamInfo>;
  /** Ends the stream. Resolves once the device is free. */
  close(): Promise<void>;
}

/** What only the node can tell about a stream that gives no frames. */
export interface Diagnosis {
  /** What to check when none comes. */
  silence(type: BufferType): Promise<string>;
  /** What to check when only damaged ones come. */
  damage(): string;
  /** Rejects if the driver ended the stream for another reason than that it was over. */
  end(format: Format, delivered: number): Promise<void>;
}

/** What a shared stream's read gives if it timed out while nobody waited. The stream has not ended. */
export const WITHDRAWN: Step<DeliveredFrame> = { done: true, value: undefined };

export class Capture extends ClosableIterator<DeliveredFrame> implements FrameStream {
  readonly #session: Session<FrameSource>;
  readonly #stats: StreamStats;
  readonly #diagnosis: Diagnosis;
  readonly #nextFrame: PendingOperation<FrameSource, Step<DeliveredFrame>>;

  constructor(plan: SessionPlan<FrameSource>, stats: StreamStats, diagnosis: Diagnosis) {
    super();
    this.#session = new Session(plan, 'read');
    this.#stats = stats;
    this.#diagnosis = diagnosis;
    let damagedBefore = 0;
    this.#nextFrame = {
      begin: (source) => {
        damagedBefore = stats.damaged;
        return this.#step(source, true);
      },
      retry: (source) => this.#step(source, false),
      unserved: () => ({ done: true, value: undefined }),
      withdrawn: () => WITHDRAWN,
      stalled: async (limit, { info, damage }) =>
        stats.damaged > damagedBefore
          ? `only damaged frames came for ${Math.round(limit)} ms, and the last ${damage}; ${diagnosis.damage()}, or see them with includeDamaged`
          : `no frame came for ${Math.round(limit)} ms; ${await diagnosis.silence(info.format.type)}`,
    };
  }

  get stats(): StreamStats {
    return { ...this.#stats };
  }

  async start(): Promise<StreamInfo> {
    return (await this.#session.start()).info;
  }

  next(): Promise<Step<DeliveredFrame>> {
    return this.#session.wait(this.#nextFrame);
  }

  #step(source: FrameSource, isNew: boolean): Step<DeliveredFrame> | undefined {
    try {
      const value = isNew ? source.ask() : source.take();
      if (!value) return undefined;
      this.#stats.delivered++;
      const { pixelAspect, firstField } = source.info;
      if (pixelAspect) Object.assign(value, { pixelAspect }, firstField && { firstField });
      return { done: false, value };
    } catch (error) {
      // This is how a driver says that the last buffer has been taken.
      if (!hasCode(error, 'EPIPE') || error.ioctl !== 'VIDIOC_DQBUF') throw error;
      const checked = this.#diagnosis.end(source.info.format, this.#stats.delivered);
      void this.#session.end(
        checked.then(
          () => undefined,
          (fault) => ({ error: fault }),
        ),
      );
      return undefined;
    }
  }

  close(): Promise<void> {
    return this.#session.end();
  }
}
