import { integer, optional } from '../../model/arguments.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import { orNull } from '../../sys/errors/error.js';
import { VIDIOC_G_EDID, VIDIOC_G_INPUT, VIDIOC_G_OUTPUT, VIDIOC_S_EDID } from '../../uapi/videodev2/ioctls.js';
import { NOTHING_THERE } from '../enumerate.js';

export const EDID_BLOCK = 128;
const MAX_BLOCKS = 256;

async function currentConnector(channel: Channel): Promise<number> {
  return (
    (await orNull(channel.call(VIDIOC_G_INPUT), 'ENOTTY')) ??
    (await orNull(channel.call(VIDIOC_G_OUTPUT), 'ENOTTY')) ??
    0
  );
}

export async function getEdid(channel: Channel, index?: number): Promise<Uint8Array | null> {
  const pad = index ?? (await currentConnector(channel));
  // Asking for no blocks tells how many there are.
  const blocks = (await orNull(channel.call(VIDIOC_G_EDID, { pad }), ...NOTHING_THERE))?.blocks;
  if (!blocks) return null;
  const edid = new Uint8Array(Math.min(blocks, MAX_BLOCKS) * EDID_BLOCK);
  const answer = await channel.call(VIDIOC_G_EDID, { pad, edid });
  return answer.edid?.slice(0, answer.blocks * EDID_BLOCK) ?? null;
}

/** The EDID that tells a source what a receiver takes. `index` is an input or output, by default the current one. */
export class Edid {
  readonly #channel: Channel;

  /** @internal */
  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** Null where there is none. */
  async get(index?: number): Promise<Uint8Array | null> {
    const pad = optional(index, (value) => integer(value, 'index'));
    return this.#channel.turn(() => getEdid(this.#channel, pad));
  }

  /** Stores an EDID of whole 128-byte blocks. An empty one clears it. */
  async set(data: Uint8Array, index?: number): Promise<void> {
    if (!(data instanceof Uint8Array)) throw new TypeError(`An EDID must be a Uint8Array, not ${show(data)}`);
    if (data.length % EDID_BLOCK !== 0 || data.length > MAX_BLOCKS * EDID_BLOCK) {
      throw new RangeError(
        `An EDID must be up to ${MAX_BLOCKS} blocks of ${EDID_BLOCK} bytes, not ${data.length} bytes`,
      );
    }
    const pad = optional(index, (value) => integer(value, 'index'));
    const edid = Uint8Array.from(data);
    await this.#channel.turn(async () =>
      this.#channel.call(VIDIOC_S_EDID, { pad: pad ?? (await currentConnector(this.#channel)), edid }),
    );
  }
}
