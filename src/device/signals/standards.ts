import type { Fraction } from '../../model/format.js';
import { withToJson } from '../../model/json.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import { orNull } from '../../sys/errors/error.js';
import { VIDIOC_ENUMSTD, VIDIOC_G_STD, VIDIOC_QUERYSTD, VIDIOC_S_STD } from '../../uapi/videodev2/ioctls.js';
import { enumerate } from '../enumerate.js';

/** An analog TV standard, or a set of close ones. */
export interface Standard {
  index: number;
  /** Its `V4L2_STD_` bits. */
  id: bigint;
  name: string;
  timePerFrame: Fraction;
  /** Lines in a frame, blanking included. */
  lines: number;
}

export function listStandards(channel: Channel): Promise<Standard[]> {
  return enumerate(async (index) => {
    const { id, name, frameperiod, framelines } = await channel.call(VIDIOC_ENUMSTD, { index });
    return withToJson({ index, id, name, timePerFrame: frameperiod, lines: framelines });
  });
}

export function getStandard(channel: Channel): Promise<bigint | null> {
  return orNull(channel.call(VIDIOC_G_STD), 'ENOTTY', 'ENODATA');
}

/** The analog standards of the current input or output. */
export class Standards {
  readonly #channel: Channel;

  /** @internal */
  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** Empty where the input is not analog. */
  list(): Promise<Standard[]> {
    return this.#channel.turn(() => listStandards(this.#channel));
  }

  /** The `V4L2_STD_` bits in use, or null where the input is not analog. */
  get(): Promise<bigint | null> {
    return this.#channel.turn(() => getStandard(this.#channel));
  }

  /** Sets a standard by its bits or its listed name, which may change the format. Resolves to the bits in use. */
  async set(standard: bigint | string): Promise<bigint> {
    if (typeof standard !== 'bigint' && typeof standard !== 'string') {
      throw new TypeError(`A standard must be a bigint or a name such as 'PAL', not ${show(standard)}`);
    }
    return this.#channel.turn(async () => {
      await this.#channel.call(VIDIOC_S_STD, typeof standard === 'bigint' ? standard : await this.#idOf(standard));
      return this.#channel.call(VIDIOC_G_STD);
    });
  }

  /** The bits of every standard that the incoming signal could be, or null without a signal. */
  detect(): Promise<bigint | null> {
    return this.#channel.turn(async () => (await this.#channel.call(VIDIOC_QUERYSTD)) || null);
  }

  async #idOf(wanted: string): Promise<bigint> {
    const standards = await listStandards(this.#channel);
    const found = standards.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
    if (found) return found.id;
    const names = standards.map(({ name }) => show(name)).join(', ');
    throw new RangeError(`There is no standard named ${show(wanted)}; the current input has ${names || 'none'}`);
  }
}
