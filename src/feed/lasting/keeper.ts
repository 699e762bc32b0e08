import { queryCapability } from '../../device/capability.js';
import { Device } from '../../device/device.js';
import { type StatusKeeper, stateAfter } from '../../stream/sharing/status.js';
import { hasCode, reworded } from '../../sys/errors/error.js';
import { Backoff } from './backoff.js';
import type { Opener } from './opener.js';

/** The requests whose EINVAL means that the camera lacks the mode asked for. */
const MODE_REQUESTS = [undefined, 'VIDIOC_ENUM_FMT', 'VIDIOC_S_FMT', 'VIDIOC_S_PARM', 'VIDIOC_S_STD'];

/** How often a camera that gives no frames is asked whether it is still there. */
const PRESENCE_MS = 1000;

/** Whether an error comes from what the feed was asked for, so that waiting cannot mend it. */
function isMistake(error: unknown): boolean {
  if (error instanceof TypeError || error instanceof RangeError || error instanceof SyntaxError) return true;
  if (hasCode(error, 'ENOTTY', 'ENOTUNIQ', 'EISDIR', 'ENOTDIR')) return true;
  return hasCode(error, 'EINVAL') && (MODE_REQUESTS.includes(error.ioctl) || error.ioctl === 'VIDIOC_QUERYCAP');
}

/** Holds a feed's camera open, looks for it whenever it is not, and decides what a fault calls for. */
export class CameraKeeper {
  device: Device | null = null;
  readonly #backoff = new Backoff();
  #onOpen: ((device: Device | undefined) => void) | undefined;
  #releasing: Promise<void> | undefined;
  #presenceTimer: NodeJS.Timeout | undefined;
  #lastSeen = 0;
  /** Faults since the last frame. */
  #faults = 0;
  /** Once a frame has come, the options are known to be good, and every fault is worth waiting out. */
  #hasWorked = false;
  #isClosed = false;

  constructor(
    private readonly opener: Opener,
    private readonly status: StatusKeeper,
    private readonly giveUp: (mistake: unknown) => void,
  ) {}

  /** Looks until the camera is open. */
  async search(): Promise<void> {
    this.#backoff.reset();
    while (!this.#isClosed) {
      try {
        const device = await this.opener(this.#lastSeen);
        if (this.#isClosed) return await device.close();
        this.device = device;
        this.#lastSeen = Date.now();
        this.#watchPresence(device);
        this.status.opened(device.path);
        return this.#onOpen?.(device);
      } catch (error) {
        if (this.#isClosed) return;
        if (!this.#hasWorked && isMistake(error)) return this.giveUp(error);
        this.status.missing(error);
        await this.#backoff.pause();
      }
    }
  }

  /** The camera, once it is open. One stream asks at a time, and an earlier one that still waits gets nothing. */
  whenOpen(): Promise<Device | undefined> {
    this.#onOpen?.(undefined);
    if (this.device || this.#isClosed) return Promise.resolve(this.device ?? undefined);
    return new Promise((resolve) => {
      this.#onOpen = resolve;
    });
  }

  /** A new stream should not have to wait out a long pause for a camera that has just come. */
  lookNow(): void {
    this.#backoff.wake();
  }

  gotFrame(): void {
    this.#hasWorked = true;
    this.#faults = 0;
    this.#lastSeen = Date.now();
  }

  /** A new stream cures most faults. If it does not, opening the node afresh may. */
  failed(device: Device, error: unknown): void {
    // The keeper has found that camera gone already.
    if (device !== this.device) return;
    if (!this.#hasWorked && isMistake(error)) {
      this.giveUp(error);
      return;
    }
    const state = stateAfter(error);
    // The usual advice is to open the device again, which the feed does itself.
    const reason = 'the camera is gone, most likely unplugged; the feed goes on when it is back';
    if (state === 'absent') this.status.missing(hasCode(error, 'ENODEV') ? reworded(error, { reason }) : error);
    else this.status.failed(error);
    if (state === 'busy' || state === 'no-signal') return;
    const needsReopening = state === 'absent' || hasCode(error, 'EBADF') || ++this.#faults > 1;
    if (needsReopening) void this.#release().then(() => this.search());
  }

  /** Resolves once the device is closed. It does not wait for an opening, which is undone when it ends. */
  close(): Promise<void> {
    this.#isClosed = true;
    this.#backoff.wake();
    this.#onOpen?.(undefined);
    return this.#release();
  }

  /** Only a stream that is read hears of an unplug. The question is answered by the kernel, and wakes no camera. */
  #watchPresence(device: Device): void {
    const { channel } = Device.nodeOf(device);
    const check = async (): Promise<void> => {
      try {
        const now = Date.now();
        if (now - this.#lastSeen >= PRESENCE_MS / 2) {
          await channel.turn(() => queryCapability(channel));
          this.#lastSeen = now;
        }
      } catch (error) {
        if (stateAfter(error) === 'absent') this.failed(device, error);
      }
      if (device === this.device) this.#watchPresence(device);
    };
    this.#presenceTimer = setTimeout(check, PRESENCE_MS).unref();
  }

  async #release(): Promise<void> {
    clearTimeout(this.#presenceTimer);
    // The descriptor is gone whether or not closing it succeeds.
    this.#releasing = this.device?.close().catch(() => {}) ?? this.#releasing;
    this.device = null;
    await this.#releasing;
  }
}
