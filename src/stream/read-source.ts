import { bufferTypes, type Format, leastPlaneSizes, type StreamInfo } from '../model/format.js';
import { isCutJpeg } from '../model/jpeg.js';
import { isJpegFormat } from '../model/pixel-formats.js';
import { Channel } from '../sys/channel.js';
import { EAGAIN } from '../sys/errors/errno.js';
import { checked } from '../sys/libc.js';
import type { Handle } from '../sys/seam.js';
import { VIDIOC_STREAMON } from '../uapi/videodev2/ioctls.js';
import { CapturedFrame, type DeliveredFrame } from './frame.js';
import { CUT_JPEG, type Delivery, describeStream, type FrameSource, type Mode, tooShort } from './source.js';

/** More frames than a driver keeps for `read`. */
const MAX_BACKLOG = 32;
/** For a driver that names no size, as one that gives an MPEG stream may. */
const DEFAULT_READ_SIZE = 1 << 16;

/** Frames through `read(2)`. Only closing stops such a capture, so it has a descriptor of its own. */
export class ReadSource implements FrameSource {
  readonly info: StreamInfo;
  progress = 0;
  damage = '';
  readonly #format: Format;
  readonly #delivery: Delivery;
  readonly #scratch: Uint8Array;
  readonly #leastSize: number;
  readonly #isShared: boolean;
  #first: DeliveredFrame | undefined;

  private constructor(
    readonly handle: Handle,
    mode: Mode,
    delivery: Delivery,
    isShared: boolean,
  ) {
    this.#isShared = isShared;
    this.info = describeStream(mode, 'read', 0);
    this.#format = mode.format;
    this.#delivery = delivery;
    this.#scratch = new Uint8Array(new ArrayBuffer(mode.format.planes[0]?.size || DEFAULT_READ_SIZE));
    this.#leastSize = (mode.isRaw && leastPlaneSizes(mode.format)[0]) || 1;
  }

  static async start(channel: Channel, mode: Mode, delivery: Delivery, isShared: boolean): Promise<ReadSource> {
    if (mode.format.planes.length > 1) {
      throw channel.error(
        'EINVAL',
        `read() cannot give the separate planes of ${mode.format.pixelFormat}; use \`memory: 'mmap'\``,
      );
    }
    const handle = await channel.handle.reopen();
    try {
      const source = new ReadSource(handle, mode, delivery, isShared);
      // The first read starts the hardware.
      source.#first = source.#frameOf(await handle.read(source.#scratch));
      // Up to 0.13, a loopback's poll wakes only the readers that have said this.
      if (isShared) await new Channel(handle).call(VIDIOC_STREAMON, bufferTypes.value(mode.format.type, 'type'));
      return source;
    } catch (error) {
      await handle.close();
      throw error;
    }
  }

  ask(): DeliveredFrame | undefined {
    const first = this.#first;
    this.#first = undefined;
    if (!this.#delivery.latest) return first;
    if (this.#isShared) return this.#takeNewest(first);
    // Nothing tells how old a waiting frame is, so all of them go.
    for (let left = MAX_BACKLOG; left > 0 && this.handle.readSync(this.#scratch) >= 0; left--) {
      this.progress++;
      this.#delivery.stats.skipped++;
    }
    return undefined;
  }

  /** The newest frame of a shared queue is the present one, however old. */
  #takeNewest(first: DeliveredFrame | undefined): DeliveredFrame | undefined {
    let newest = first;
    for (let left = MAX_BACKLOG; left > 0; left--) {
      const frame = this.take();
      if (!frame) break;
      if (newest) this.#delivery.stats.skipped++;
      newest = frame;
    }
    return newest;
  }

  take(): DeliveredFrame | undefined {
    return this.#frameOf(this.handle.readSync(this.#scratch));
  }

  stop(): Promise<void> {
    return this.handle.close();
  }

  #isCutJpeg(length: number): boolean {
    const isJudged = isJpegFormat(this.#format.pixelFormat) && !this.#delivery.keepsCutJpeg;
    return isJudged && isCutJpeg(this.#scratch.subarray(0, length));
  }

  #frameOf(result: number): DeliveredFrame | undefined {
    if (result === -EAGAIN || result === 0) return undefined;
    const length = checked(result, 'read', this.handle.path);
    const sequence = this.progress++;
    const isDamaged = length < this.#leastSize || this.#isCutJpeg(length);
    if (isDamaged) {
      this.#delivery.stats.damaged++;
      this.damage = length < this.#leastSize ? tooShort(length, this.#leastSize) : CUT_JPEG;
    }
    if (isDamaged && !this.#delivery.includeDamaged) return undefined;
    const { field, planes } = this.#format;
    const data = this.#scratch.slice(0, length);
    const facts = {
      planes: [{ data, stride: planes[0]?.stride ?? 0 }],
      field,
      sequence,
      timestamp: process.hrtime.bigint(),
      flags: isDamaged ? ['ERROR' as const] : [],
    };
    return new CapturedFrame(this.#format, facts, data);
  }
}
