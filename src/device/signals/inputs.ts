import { integer } from '../../model/arguments.js';
import { withToJson } from '../../model/json.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import { type NameOf, namesOf } from '../../uapi/names.js';
import * as uapi from '../../uapi/videodev2/inputs.js';
import { VIDIOC_ENUMINPUT, VIDIOC_ENUMOUTPUT } from '../../uapi/videodev2/ioctls.js';
import { enumerate } from '../enumerate.js';

export const inputTypes = namesOf(uapi, 'V4L2_INPUT_TYPE_');
export const inputStatuses = namesOf(uapi, 'V4L2_IN_ST_');
export const inputCapabilities = namesOf(uapi, 'V4L2_IN_CAP_', 'CUSTOM_TIMINGS');
export const outputTypes = namesOf(uapi, 'V4L2_OUTPUT_TYPE_');
export const outputCapabilities = namesOf(uapi, 'V4L2_OUT_CAP_', 'CUSTOM_TIMINGS');

/** A source of video, such as a sensor or a connector. */
export interface Input {
  index: number;
  name: string;
  type: NameOf<typeof inputTypes>;
  /** A bit for each audio input that can go with it. */
  audioset: number;
  /** The index of its tuner, if its type is `'TUNER'`. */
  tuner: number;
  /** The `V4L2_STD_` bits of the analog standards that it takes. */
  std: bigint;
  /** Apart from `'HFLIP'` and `'VFLIP'`, this holds only for the current input. */
  status: NameOf<typeof inputStatuses>[];
  capabilities: NameOf<typeof inputCapabilities>[];
}

/** A destination of video. Its fields mirror those of `Input`. */
export interface Output {
  index: number;
  name: string;
  type: NameOf<typeof outputTypes>;
  audioset: number;
  modulator: number;
  std: bigint;
  capabilities: NameOf<typeof outputCapabilities>[];
}

export function listInputs(channel: Channel): Promise<Input[]> {
  return enumerate(async (index) => {
    const input = await channel.call(VIDIOC_ENUMINPUT, { index });
    return withToJson({
      ...input,
      type: inputTypes.name(input.type),
      status: inputStatuses.flags(input.status),
      capabilities: inputCapabilities.flags(input.capabilities),
    });
  });
}

export function listOutputs(channel: Channel): Promise<Output[]> {
  return enumerate(async (index) => {
    const output = await channel.call(VIDIOC_ENUMOUTPUT, { index });
    return withToJson({
      ...output,
      type: outputTypes.name(output.type),
      capabilities: outputCapabilities.flags(output.capabilities),
    });
  });
}

/** The index that `choice` gives, itself or as the name of an entry in the list. */
export async function indexOf(
  choice: number | string,
  what: string,
  list: () => Promise<{ index: number; name: string }[]>,
): Promise<number> {
  if (typeof choice !== 'string') return integer(choice, what, 0, 0x7fff_ffff);
  const entries = await list();
  const found = entries.find(({ name }) => name === choice);
  if (found) return found.index;
  const names = entries.map(({ name }) => show(name)).join(', ');
  throw new RangeError(`There is no ${what} named ${show(choice)}; the device has ${names || 'none'}`);
}
