import type { EncodeSettings } from '../record/index.js';
import { type Flags, numberFlag, UsageError } from './command.js';
import { nodePath } from './operands.js';

export const encodeFlags = {
  encode: { short: 'e', value: 'CODEC', help: 'compress with a hardware encoder, such as h264' },
  encoder: { value: 'DEVICE', help: 'the encoder to use; by default the first that has the codec' },
  bitrate: { value: 'RATE', help: "the encoder's bits a second, such as 4M or 800k" },
  'key-frame-interval': { value: 'N', help: 'frames from one key frame to the next' },
};

const BITS_IN: Readonly<Record<string, number>> = { '': 1, k: 1e3, m: 1e6 };

function bitrateFlag({ bitrate }: Flags): number | undefined {
  if (typeof bitrate !== 'string') return undefined;
  const [, amount, unit = ''] = /^(\d*\.?\d+)([km]?)$/.exec(bitrate.toLowerCase()) ?? [];
  const bits = Math.round(Number(amount) * (BITS_IN[unit] as number));
  if (bits >= 1) return bits;
  throw new UsageError(`--bitrate must be bits a second, like 4M, 800k or 2500000, not '${bitrate}'`);
}

/** Undefined without `--encode`. */
export function encodeSettingsOf(flags: Flags): EncodeSettings | undefined {
  const { encode: codec, encoder } = flags;
  if (typeof codec !== 'string') {
    const stray = Object.keys(encodeFlags).find((flag) => flags[flag] !== undefined);
    if (stray) throw new UsageError(`--${stray} needs --encode CODEC`);
    return undefined;
  }
  const path = typeof encoder === 'string' ? nodePath(encoder) : undefined;
  return {
    codec,
    path,
    bitrate: bitrateFlag(flags),
    keyFrameInterval: numberFlag(flags, 'key-frame-interval', 1, true),
  };
}
