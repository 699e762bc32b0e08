import { integer } from '../../model/arguments.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import { type NameOf, namesOf } from '../../uapi/names.js';
import { VIDIOC_G_FREQUENCY, VIDIOC_G_TUNER, VIDIOC_S_FREQUENCY, VIDIOC_S_TUNER } from '../../uapi/videodev2/ioctls.js';
import * as uapi from '../../uapi/videodev2/tuners.js';
import { enumerate } from '../enumerate.js';

const { V4L2_TUNER_RADIO, V4L2_TUNER_ANALOG_TV, V4L2_TUNER_DIGITAL_TV, V4L2_TUNER_SDR, V4L2_TUNER_RF } = uapi;
export const tunerTypes = namesOf(
  { V4L2_TUNER_RADIO, V4L2_TUNER_ANALOG_TV, V4L2_TUNER_DIGITAL_TV, V4L2_TUNER_SDR, V4L2_TUNER_RF },
  'V4L2_TUNER_',
);
export const tunerCapabilities = namesOf(uapi, 'V4L2_TUNER_CAP_', 'SAP');
export const subchannels = namesOf(uapi, 'V4L2_TUNER_SUB_', 'SAP');
export const audioModes = namesOf(uapi, 'V4L2_TUNER_MODE_', 'SAP');

/** A TV or radio receiver. Its frequencies are in hertz, whatever unit the driver counts in. */
export interface TunerInfo {
  index: number;
  name: string;
  type: NameOf<typeof tunerTypes>;
  capabilities: NameOf<typeof tunerCapabilities>[];
  minFrequency: number;
  maxFrequency: number;
  /** The audio programmes that are coming in. */
  subchannels: NameOf<typeof subchannels>[];
  audioMode: NameOf<typeof audioModes>;
  /** From 0 to 65535. */
  signal: number;
  /** Negative if the frequency is too low, and positive if it is too high. */
  afc: number;
}

/** Hertz in one of a tuner's units. */
export function unitOf(capabilities: TunerInfo['capabilities']): number {
  if (capabilities.includes('1HZ')) return 1;
  return capabilities.includes('LOW') ? 62.5 : 62_500;
}

async function getTuner(channel: Channel, index: number): Promise<TunerInfo> {
  const tuner = await channel.call(VIDIOC_G_TUNER, { index });
  const capabilities = tunerCapabilities.flags(tuner.capability);
  return {
    index,
    name: tuner.name,
    type: tunerTypes.name(tuner.type),
    capabilities,
    minFrequency: tuner.rangelow * unitOf(capabilities),
    maxFrequency: tuner.rangehigh * unitOf(capabilities),
    subchannels: subchannels.flags(tuner.rxsubchans),
    audioMode: audioModes.name(tuner.audmode),
    signal: tuner.signal,
    afc: tuner.afc,
  };
}

export function listTuners(channel: Channel): Promise<TunerInfo[]> {
  return enumerate((index) => getTuner(channel, index));
}

export async function getFrequency(channel: Channel, { index, type, capabilities }: TunerInfo): Promise<number> {
  const { frequency } = await channel.call(VIDIOC_G_FREQUENCY, { tuner: index, type: tunerTypes.value(type, 'type') });
  return frequency * unitOf(capabilities);
}

/** TV and radio receivers. `index` picks one, by default the first. */
export class Tuner {
  readonly #channel: Channel;

  /** @internal */
  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** Every tuner, with its signal as it is now. */
  list(): Promise<TunerInfo[]> {
    return this.#channel.turn(() => listTuners(this.#channel));
  }

  /** In hertz. */
  getFrequency(index = 0): Promise<number> {
    return this.#withTuner(index, (tuner) => getFrequency(this.#channel, tuner));
  }

  /** Tunes to a frequency within the tuner's range, and resolves to the one that it reached. */
  async setFrequency(hertz: number, index = 0): Promise<number> {
    if (typeof hertz !== 'number') throw new TypeError(`A frequency must be a number of hertz, not ${show(hertz)}`);
    return this.#withTuner(index, async (tuner) => {
      const { minFrequency, maxFrequency, type, capabilities } = tuner;
      if (!(hertz >= minFrequency && hertz <= maxFrequency)) {
        throw new RangeError(`The frequency must be from ${minFrequency} to ${maxFrequency} Hz, not ${hertz}`);
      }
      const frequency = Math.round(hertz / unitOf(capabilities));
      await this.#channel.call(VIDIOC_S_FREQUENCY, { tuner: index, type: tunerTypes.value(type, 'type'), frequency });
      return getFrequency(this.#channel, tuner);
    });
  }

  /** Picks mono, stereo or a language, and resolves to the mode in use. */
  async setAudioMode(mode: TunerInfo['audioMode'], index = 0): Promise<TunerInfo['audioMode']> {
    const audmode = audioModes.value(mode, 'mode');
    return this.#withTuner(index, async () => {
      await this.#channel.call(VIDIOC_S_TUNER, { index, audmode });
      return (await getTuner(this.#channel, index)).audioMode;
    });
  }

  #withTuner<T>(index: number, work: (tuner: TunerInfo) => Promise<T>): Promise<T> {
    return this.#channel.turn(async () => work(await getTuner(this.#channel, integer(index, 'index'))));
  }
}
