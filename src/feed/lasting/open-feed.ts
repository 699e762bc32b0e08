import { Device } from '../../device/device.js';
import { Feed } from '../../device/feed.js';
import { historyOf, planShared, type ShareOptions } from '../../device/streaming/feed-options.js';
import { planCapture } from '../../device/streaming/stream-options.js';
import { hasQuirk } from '../../model/quirks.js';
import type { FrameStream } from '../../stream/capture.js';
import { defaultTimeout } from '../../stream/session.js';
import type { FeedSource } from '../../stream/sharing/broadcast.js';
import { type FeedStatus, StatusKeeper } from '../../stream/sharing/status.js';
import type { Demand } from '../../stream/source.js';
import { MAX_TIMER_MS } from '../../stream/watchdog.js';
import { copyOf, V4L2Error } from '../../sys/errors/error.js';
import { type CameraPlan, callback, PREPARE_OPTIONS, type PrepareOptions, planCamera } from '../options.js';
import { prepare, withSettings } from '../prepare.js';
import { namesSettingsFile, withSettingsRead } from '../settings.js';
import { CameraKeeper } from './keeper.js';
import { type FeedCamera, type Opener, openerOf } from './opener.js';
import { LastingStream } from './stream.js';

/** Options of `openFeed()`: those of `prepareCamera()` and of `share()`. */
export interface OpenFeedOptions extends PrepareOptions, Omit<ShareOptions, keyof PrepareOptions> {
  /** Milliseconds without a frame after which the camera counts as stalled, and that a snapshot may take. */
  timeout?: number;
  /** Called on each change of state. */
  onStatus?: (status: FeedStatus) => void;
  /** Closes the feed. Its consumers reject with the signal's reason. */
  signal?: AbortSignal;
}

const ended = (reason: string): V4L2Error => new V4L2Error({ code: 'EPIPE', syscall: 'poll', reason });
const endedError = (): V4L2Error => ended('the stream has ended; start a new one');

/**
 * A stream times out only when one wait lasts that long, and each snapshot gives up just before. So once the camera is
 * known to be stalled, the stream is started again after each silence, whoever is waiting by then.
 */
function insistWhileStalled(demand: Demand, status: StatusKeeper): Demand {
  const isStalled = (): boolean => status.status.state === 'stalled';
  return {
    get skipsAhead() {
      return demand.skipsAhead;
    },
    get isWanted() {
      return isStalled() || demand.isWanted;
    },
    get waitingSince() {
      return isStalled() ? -Infinity : demand.waitingSince;
    },
  };
}

/** Gives the function that readies a feed's camera for each new stream. */
function preparerOf(
  options: OpenFeedOptions,
  status: StatusKeeper,
): (device: Device, demand: Demand) => Promise<FrameStream> {
  const shared = planShared(options, [...PREPARE_OPTIONS, 'onStatus']);
  const plan: CameraPlan = planCamera(options);
  return async (device, demand) => {
    // A webcam comes back in its default mode, which need not be the one that it had.
    const last = hasQuirk(device.capability, 'isUsbWebcam') ? status.info : null;
    const { pixelFormat, width, height } = last?.format ?? {};
    const kept = last && { pixelFormat, width, height, fps: last.fps ?? undefined };
    const { mode, settings } = await prepare(device, { ...plan, mode: kept ?? plan.mode });
    status.skippedSettings = settings?.skipped ?? [];
    const chosen = planCapture(mode).request;
    const request = { ...chosen, format: { ...shared.request.format, ...chosen.format } };
    // The feed itself ends its streams on the signal.
    const stream = Device.streamsOf(device).capture({
      ...shared,
      request,
      demand: insistWhileStalled(demand, status),
      signal: undefined,
    });
    return withSettings(stream, device, plan);
  };
}

/** A feed from `openFeed()`. It opens its camera itself, and keeps it through every outage until it is closed. */
export class LastingFeed extends Feed {
  readonly #keeper: CameraKeeper;
  readonly #status: StatusKeeper;
  readonly #timeout: number;
  readonly #detach: () => void;

  /** @internal */
  constructor(opener: Opener, options: OpenFeedOptions) {
    const status = new StatusKeeper(null);
    const prepareStream = preparerOf(options, status);
    const history = historyOf(options, true);
    const { signal, onStatus } = options;
    if (callback(onStatus, 'onStatus')) status.listen(onStatus as NonNullable<typeof onStatus>);
    signal?.throwIfAborted();
    const failure = new AbortController();
    const fail = (error: unknown): void => {
      status.closed({ error });
      failure.abort(error);
      void this.close();
    };
    const keeper = new CameraKeeper(opener, status, fail);
    const source: FeedSource = {
      status,
      signal: failure.signal,
      recovers: true,
      stream: (demand) =>
        new LastingStream({ keeper, status, endedError, prepare: (device) => prepareStream(device, demand) }),
      endedError,
      closedError: () => ended('the feed has been closed; open a new one'),
    };
    super(source, history);
    this.#keeper = keeper;
    this.#status = status;
    this.#timeout = options.timeout ?? defaultTimeout(options.fps ?? null);
    const abort = (): void => fail(signal?.reason);
    signal?.addEventListener('abort', abort);
    this.#detach = () => signal?.removeEventListener('abort', abort);
    void keeper.search();
  }

  /** The camera, for its controls. It is null while the camera is away, and another object after a replug. */
  get device(): Device | null {
    return this.#keeper.device;
  }

  /** @internal */
  protected override async inTime<T>(frames: FrameStream, settle: number, snapshot: Promise<T>): Promise<T> {
    if (this.#timeout === Infinity) return snapshot;
    let late: Error | undefined;
    const expire = (): void => {
      const { error, path } = this.status;
      const reason = `no frame came for ${Math.round(this.#timeout)} ms; check the camera, or raise the timeout option`;
      const cause = error ?? new V4L2Error({ code: 'ETIMEDOUT', syscall: 'poll', path: path ?? undefined, reason });
      late = cause instanceof V4L2Error ? copyOf(cause) : cause;
      if (!error) this.#status.failed(cause);
      void frames.close();
    };
    const timer = setTimeout(expire, Math.min(this.#timeout + settle, MAX_TIMER_MS));
    try {
      const frame = await snapshot;
      if (late && !frame) throw late;
      return frame;
    } catch (error) {
      throw late ?? error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Ends every consumer and closes the camera, at once and from any state. It can be called twice. */
  override async close(): Promise<void> {
    this.#detach();
    await Promise.all([super.close(), this.#keeper.close()]);
  }
}

/**
 * Opens a feed that lasts. It readies the camera as `prepareCamera()` does, and keeps it through a late plug, another
 * program, a stall, a change of signal, an unplug and a return under another node. It writes `settings` each time, and
 * never takes another camera for the one that left. It resolves at once, whether or not the camera is there.
 *
 * It tries again after 10 ms, and then less and less often, down to once in two seconds. A camera counts as the same if
 * it has the same model and serial number. It must also be on the same port if it has no serial number, and not on a
 * port where another camera with its serial number was seen. A function given as `camera` is called for each try. The
 * feed holds what it gives to the same rule, and closes each device that it gets.
 *
 * @example
 * ```js
 * const feed = await openFeed({ name: 'C920' }, { width: 1280, height: 720, settings: { brightness: 140 } });
 * for await (const frame of feed.frames()) console.log(frame.data.length);
 * ```
 * @throws A `TypeError` or `RangeError` for a bad option, and a `V4L2Error` if a file of settings cannot be read. A
 * mistake that only the camera can show, such as a format that it lacks, closes the feed, and its consumers reject with
 * that error.
 */
export async function openFeed(camera: FeedCamera = {}, options: OpenFeedOptions = {}): Promise<LastingFeed> {
  const opener = openerOf(camera);
  return new LastingFeed(opener, namesSettingsFile(options) ? await withSettingsRead(options) : options);
}
