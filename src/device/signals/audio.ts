import type { Channel } from '../../sys/channel.js';
import { orNull } from '../../sys/errors/error.js';
import { type NameOf, namesOf } from '../../uapi/names.js';
import * as uapi from '../../uapi/videodev2/audio.js';
import { VIDIOC_ENUMAUDIO, VIDIOC_G_AUDIO, VIDIOC_S_AUDIO } from '../../uapi/videodev2/ioctls.js';
import { enumerate, NOTHING_THERE } from '../enumerate.js';
import { indexOf } from './inputs.js';

export const audioCapabilities = namesOf(uapi, 'V4L2_AUDCAP_');
export const audioInputModes = namesOf(uapi, 'V4L2_AUDMODE_');

/** An audio connector of a capture card. `'AVL'` is automatic volume level. */
export interface AudioInput {
  index: number;
  name: string;
  capabilities: NameOf<typeof audioCapabilities>[];
  mode: NameOf<typeof audioInputModes>[];
}

export function listAudioInputs(channel: Channel): Promise<AudioInput[]> {
  return enumerate(async (index) => {
    const { name, capability, mode } = await channel.call(VIDIOC_ENUMAUDIO, { index });
    return { index, name, capabilities: audioCapabilities.flags(capability), mode: audioInputModes.flags(mode) };
  });
}

export async function getAudioInput(channel: Channel): Promise<number | null> {
  return (await orNull(channel.call(VIDIOC_G_AUDIO), ...NOTHING_THERE))?.index ?? null;
}

/** Which connector a capture card takes its sound from. The sound itself comes through ALSA. */
export class AudioConnectors {
  readonly #channel: Channel;

  /** @internal */
  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** Every audio input. */
  inputs(): Promise<AudioInput[]> {
    return this.#channel.turn(() => listAudioInputs(this.#channel));
  }

  /** The index of the one in use, or null where the current video input has none. */
  getInput(): Promise<number | null> {
    return this.#channel.turn(() => getAudioInput(this.#channel));
  }

  /** Selects one by index or name, and resolves to its index. */
  setInput(input: number | string): Promise<number> {
    return this.#channel.turn(async () => {
      const index = await indexOf(input, 'audio input', () => listAudioInputs(this.#channel));
      await this.#channel.call(VIDIOC_S_AUDIO, { index });
      return index;
    });
  }
}
