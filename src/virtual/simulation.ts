import type { Capability } from '../device/capability.js';
import { connect } from '../device/connect.js';
import { Device } from '../device/device.js';
import { eventNumbers } from '../device/events/event-types.js';
import { checkOptions, integer } from '../model/arguments.js';
import { show } from '../schema/misfit.js';
import { requestNumber } from '../schema/request.js';
import type { Channel } from '../sys/channel.js';
import { traced } from '../sys/errors/call-site.js';
import { errnoOf } from '../sys/errors/errno.js';
import { V4L2_EVENT_SRC_CH_RESOLUTION } from '../uapi/videodev2/events.js';
import * as ioctls from '../uapi/videodev2/ioctls.js';
import { virtualAbi } from './driver/answers.js';
import type { Driver } from './driver/driver.js';
import type { Damage } from './driver/queue.js';
import type { Hardware } from './hardware.js';

/** An event that a virtual device can be made to send. */
export type SimulatedEvent = { type: 'SOURCE_CHANGE' | 'EOS' } | { type: 'FRAME_SYNC'; frameSequence: number };

const DAMAGES: readonly Damage[] = ['flagged', 'empty', 'short'];

/**
 * A `Device` on a simulated driver, whose `path` is `'virtual'`. It streams through mmap, userptr and `read()`. A
 * zero-copy frame turns to zeros as soon as its buffer goes back, so a program that keeps one too long fails every time.
 *
 * The built-in webcam and copies of USB webcams have these habits of uvcvideo:
 * - The nearest size is the one that leaves the fewest pixels uncovered, so 1000x600 gives 640x480, not 1280x720.
 * - It takes the nearest period, not the nearest rate: of 30 and 15, asking for 22 gives 30. A zero period in a raw
 *   `S_PARM` gives the slowest.
 * - Setting a format resets the rate, to 30 on the built-in webcam and to the first listed on a copy.
 * - While it streams, the rate cannot change (`EBUSY`). One buffer is enough.
 * - A raw `S_FMT`, `S_PARM` or `S_INPUT` takes the camera until `REQBUFS` with a count of 0.
 * - Setting an inactive control is `EACCES`, as on Linux 6.12, though a try passes. Only Manual Mode makes the exposure
 *   time active.
 */
export class VirtualDevice extends Device {
  /** Always true. */
  override readonly virtual = true;
  /** Makes the device fail, stall, leave and come back. */
  readonly simulate: Simulation;

  /** @internal */
  constructor(simulate: Simulation, channel: Channel, capability: Capability) {
    super(channel, capability);
    this.simulate = simulate;
  }
}

/** Faults and events on demand. Each takes effect at once, or if the device is unplugged, when it returns. */
export class Simulation {
  readonly #hardware: Hardware;

  /** @internal */
  constructor(hardware: Hardware) {
    this.#hardware = hardware;
  }

  /** Fails the next `times` calls of an ioctl with a code such as `'EIO'`. `Infinity` is for good, and 0 ends it. */
  fail(ioctl: `VIDIOC_${string}`, code: string, times = 1): void {
    const [, request] = Object.entries(ioctls).find(([name]) => name === ioctl) ?? [];
    if (!request) throw new RangeError(`ioctl must be a name such as 'VIDIOC_STREAMON', not ${show(ioctl)}`);
    const errno = typeof code === 'string' ? errnoOf(code) : 0;
    if (errno === 0) throw new RangeError(`code must be an error code such as 'EIO', not ${show(code)}`);
    if (times !== Infinity) integer(times, 'times');
    this.#driver.failures.set(requestNumber(request, virtualAbi), { errno, times });
  }

  /** Makes no more frames until `resume()`. */
  stall(): void {
    this.#changeFaults().isStalled = true;
  }

  /** Ends a stall. */
  resume(): void {
    this.#changeFaults().isStalled = false;
    this.#driver.notify();
  }

  /** Damages the next frame. Call it again for the one after. */
  damage(how: Damage = 'flagged'): void {
    if (!DAMAGES.includes(how)) throw new RangeError(`how must be one of ${DAMAGES.join(', ')}, not ${show(how)}`);
    this.#changeFaults().damages.push(how);
  }

  /** Leaves a gap in the sequence before the next frame. */
  drop(count = 1): void {
    this.#changeFaults().drops += integer(count, 'count');
  }

  /** Sends an event to those who have subscribed. A source change is one of resolution, on the current input. */
  emit(event: SimulatedEvent): void {
    checkOptions(event as { type: string; frameSequence?: number }, 'The event', ['type', 'frameSequence']);
    const { events, model } = this.#driver;
    const type = eventNumbers[event.type];
    if (event.type === 'SOURCE_CHANGE') {
      events.send({ type, id: model.input ?? 0, u: { src_change: { changes: V4L2_EVENT_SRC_CH_RESOLUTION } } });
    } else if (event.type === 'FRAME_SYNC') {
      events.send({
        type,
        id: 0,
        u: { frame_sync: { frame_sequence: integer(event.frameSequence, 'frameSequence') } },
      });
    } else if (event.type === 'EOS') {
      events.send({ type, id: 0 });
    } else {
      throw new RangeError(`type must be SOURCE_CHANGE, EOS or FRAME_SYNC, not ${show(event.type)}`);
    }
    this.#driver.notify();
  }

  /** From now on, every call and wait on a device that is already open fails with `ENODEV`. */
  unplug(): void {
    this.#hardware.unplug();
  }

  /**
   * Plugs the device in again, after unplugging it if need be. It has forgotten its controls, its mode and the faults
   * from before the unplug. As with real hardware, a device that was open stays dead: call `open()` for a new one.
   */
  replug(): void {
    this.#hardware.replug();
  }

  /**
   * Opens the same simulated hardware again, as a second program would, or a program that comes back after a replug.
   * It works after the first device is closed, and every device that it gives has this same `simulate`.
   *
   * @example
   * ```js
   * const { simulate } = await openVirtual();
   * const feed = await openFeed(() => simulate.open());
   * simulate.unplug();
   * simulate.replug();
   * ```
   * @throws A `V4L2Error` with the code `ENOENT` while the device is unplugged.
   */
  open(): Promise<VirtualDevice> {
    return traced(this.#connect());
  }

  async #connect(): Promise<VirtualDevice> {
    return new VirtualDevice(this, ...(await connect(this.#hardware.open())));
  }

  get #driver(): Driver {
    return this.#hardware.driver;
  }

  /** Frames that fell due before a fault was asked for do not get it. */
  #changeFaults(): Driver['streaming']['faults'] {
    const { queues, faults } = this.#driver.streaming;
    for (const queue of queues.values()) queue.catchUp();
    return faults;
  }
}
