import { realpath } from 'node:fs/promises';
import type { Encoder } from '../../codec/index.js';
import type { StreamInfo } from '../../index.js';
import { pixelFormatNamed } from '../camera/pixel-formats.js';
import { type Flags, numberFlag, UsageError } from '../command.js';
import { nodePath } from '../operands.js';

export const encodeFlags = {
  encode: { short: 'e', value: 'CODEC', help: 'compress with a hardware encoder, such as h264' },
  encoder: { value: 'DEVICE', help: 'the encoder to use; by default the first that has the codec' },
  bitrate: { value: 'RATE', help: "the encoder's bits a second, such as 4M or 800k" },
  'key-frame-interval': { value: 'N', help: 'frames from one key frame to the next' },
};

/** What `--encode` asks for. */
export interface Encoding {
  /** The four-character code of the packets. */
  readonly codec: string;
  /** What the camera may give. */
  readonly pixelFormats: string[];
  /** Opens an encoder for the frames of a stream that has started. */
  open(info: StreamInfo): Promise<Encoder>;
}

const BITS_IN: Readonly<Record<string, number>> = { '': 1, k: 1e3, m: 1e6 };

function bitrateFlag({ bitrate }: Flags): number | undefined {
  if (typeof bitrate !== 'string') return undefined;
  const [, amount, unit = ''] = /^(\d*\.?\d+)([km]?)$/.exec(bitrate.toLowerCase()) ?? [];
  const bits = Math.round(Number(amount) * (BITS_IN[unit] as number));
  if (bits >= 1) return bits;
  throw new UsageError(`--bitrate must be bits a second, like 4M, 800k or 2500000, not '${bitrate}'`);
}

/** Undefined without `--encode`. Fails if no encoder has the codec. */
export async function encodingOf(flags: Flags): Promise<Encoding | undefined> {
  const { encode: name, encoder } = flags;
  if (typeof name !== 'string') {
    const stray = Object.keys(encodeFlags).find((flag) => flags[flag] !== undefined);
    if (stray) throw new UsageError(`--${stray} needs --encode CODEC`);
    return undefined;
  }
  const wishes = { bitrate: bitrateFlag(flags), keyFrameInterval: numberFlag(flags, 'key-frame-interval', 1, true) };
  const path = typeof encoder === 'string' ? nodePath(encoder) : undefined;
  const { listCodecs, openEncoder } = await import('../../codec/index.js');
  const node = path && (await realpath(path).catch(() => path));
  const encoders = (await listCodecs()).filter((each) => each.kind === 'encoder' && each.path === (node ?? each.path));
  const offered = [...new Set(encoders.flatMap(({ to }) => to))];
  const codec = pixelFormatNamed(name, offered) ?? name;
  const pixelFormats = encoders.flatMap(({ from, to }) => (to.includes(codec) ? from : []));
  if (pixelFormats.length === 0) {
    const missing = path ? `${path} is no encoder` : 'there is no hardware encoder';
    const others = offered.length > 0 ? `use ${offered.join(', ')}` : '`v4l2 list` shows what each node is';
    throw new Error(`${missing} for ${name}; ${others}`);
  }
  return {
    codec,
    pixelFormats,
    open: ({ format: { width, height, pixelFormat }, fps }) =>
      openEncoder({ codec, path, width, height, pixelFormat, fps, ...wishes }),
  };
}
