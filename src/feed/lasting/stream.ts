import { Device } from '../../device/device.js';
import type { StreamInfo } from '../../model/format.js';
import { type FrameStream, WITHDRAWN } from '../../stream/capture.js';
import { ClosableIterator, type Step } from '../../stream/closable.js';
import type { DeliveredFrame } from '../../stream/frame.js';
import { endedError } from '../../stream/session.js';
import type { StatusKeeper } from '../../stream/sharing/status.js';
import type { StreamStats } from '../../stream/source.js';
import { MAX_TIMER_MS } from '../../stream/watchdog.js';
import { watchSignal } from '../signal.js';
import { Backoff } from './backoff.js';
import type { CameraKeeper } from './keeper.js';

/** What a lasting stream is made from. */
export interface LastingPlan {
  readonly keeper: CameraKeeper;
  readonly status: StatusKeeper;
  /** Readies the camera, and gives a stream that has not started. */
  prepare(device: Device): Promise<FrameStream>;
  endedError(): Error;
}

/** One stream of the device, from its start to its next outage. */
interface CameraRun {
  readonly device: Device;
  readonly stream: FrameStream;
  readonly watching: AbortController;
  hasNewSignal: boolean;
  info?: StreamInfo;
}

/** What went wrong, and on which opening of the camera. */
interface Fault {
  readonly device: Device;
  readonly error: unknown;
}

const sum = (a: StreamStats, b: StreamStats): StreamStats => ({
  delivered: a.delivered + b.delivered,
  dropped: a.dropped + b.dropped,
  damaged: a.damaged + b.damaged,
  skipped: a.skipped + b.skipped,
});

/** A stream that only `close()` ends. After a fault or a change of signal, it readies the camera and starts again. */
export class LastingStream extends ClosableIterator<DeliveredFrame> implements FrameStream {
  readonly #plan: LastingPlan;
  readonly #backoff = new Backoff();
  #run: CameraRun | undefined;
  #connecting: Promise<CameraRun | undefined> | undefined;
  /** Keeps the process alive while there is no descriptor to wait on. */
  #keepAlive: NodeJS.Timeout | undefined;
  #earlier: StreamStats = { delivered: 0, dropped: 0, damaged: 0, skipped: 0 };
  #stopping: Promise<void> | undefined;
  #isClosed = false;

  constructor(plan: LastingPlan) {
    super();
    this.#plan = plan;
    plan.keeper.lookNow();
  }

  get stats(): StreamStats {
    return this.#run ? sum(this.#earlier, this.#run.stream.stats) : this.#earlier;
  }

  async start(): Promise<StreamInfo> {
    const info = (await this.#connected())?.info;
    if (info) return info;
    throw this.#plan.endedError();
  }

  async next(): Promise<Step<DeliveredFrame>> {
    for (let run = await this.#connected(); run; ) {
      let fault: unknown;
      try {
        const step = await run.stream.next();
        if (step === WITHDRAWN) return step;
        if (!step.done) {
          this.#plan.keeper.gotFrame();
          this.#backoff.reset();
          return step;
        }
        fault = endedError(Device.nodeOf(run.device).channel);
      } catch (error) {
        fault = error;
      }
      this.#connecting = this.#connect({ device: run.device, error: fault });
      run = await this.#connecting;
    }
    return { done: true, value: undefined };
  }

  close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#keepAlive);
    this.#backoff.wake();
    return this.#stop();
  }

  #connected(): Promise<CameraRun | undefined> {
    this.#connecting ??= this.#connect();
    return this.#connecting;
  }

  /** Tries until a stream runs. It gives nothing once this one is closed. */
  async #connect(earlierFault?: Fault): Promise<CameraRun | undefined> {
    const keepAlive = this.#isClosed ? undefined : setInterval(() => {}, MAX_TIMER_MS);
    this.#keepAlive = keepAlive;
    try {
      for (let fault = earlierFault; ; ) {
        if (fault) await this.#recoverFrom(fault);
        const device = this.#isClosed ? undefined : await this.#plan.keeper.whenOpen();
        if (!device || this.#isClosed) return undefined;
        try {
          return await this.#startOn(device);
        } catch (error) {
          fault = { device, error };
        }
      }
    } finally {
      clearInterval(keepAlive);
    }
  }

  async #recoverFrom({ device, error }: Fault): Promise<void> {
    const hasNewSignal = this.#run?.hasNewSignal;
    await this.#stop();
    if (this.#isClosed) return;
    if (hasNewSignal) this.#plan.status.setRead(true);
    else this.#plan.keeper.failed(device, error);
    if (!this.#isClosed) await this.#backoff.pause();
  }

  async #startOn(device: Device): Promise<CameraRun | undefined> {
    const stream = await this.#plan.prepare(device);
    if (this.#isClosed) return undefined;
    const run: CameraRun = { device, stream, watching: new AbortController(), hasNewSignal: false };
    this.#run = run;
    const restart = (): void => {
      run.hasNewSignal = true;
      void stream.close();
    };
    await watchSignal(device, restart, run.watching.signal);
    run.info = await stream.start();
    this.#plan.status.info = run.info;
    return run;
  }

  /** Resolves once the device is free. */
  async #stop(): Promise<void> {
    const run = this.#run;
    if (run) {
      this.#earlier = this.stats;
      this.#run = undefined;
      run.watching.abort();
      this.#stopping = run.stream.close();
    }
    await this.#stopping;
  }
}
