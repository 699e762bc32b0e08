import { realpath } from 'node:fs/promises';
import { pixelFormatNamed } from '../model/format-names.js';
import { recordingError } from './errors.js';
import type { EncodeSettings } from './types.js';

/** What the hardware encoders offer for a codec. */
export interface EncoderOffer {
  /** The four-character code of the packets. */
  readonly codec: string;
  /** The pixel formats that need no conversion first. */
  readonly pixelFormats: readonly string[];
}

/** Fails if no encoder has the codec. `file` is only for the error. */
export async function findEncoder({ codec: name, path }: EncodeSettings, file: string): Promise<EncoderOffer> {
  const { listCodecs } = await import('../codec/index.js');
  const node = path && (await realpath(path).catch(() => path));
  const encoders = (await listCodecs()).filter((each) => each.kind === 'encoder' && each.path === (node ?? each.path));
  const offered = [...new Set(encoders.flatMap(({ to }) => to))];
  const codec = pixelFormatNamed(name, offered) ?? name;
  const pixelFormats = encoders.flatMap(({ from, to }) => (to.includes(codec) ? from : []));
  if (pixelFormats.length > 0) return { codec, pixelFormats };
  const missing = path ? `${path} is no encoder` : 'there is no hardware encoder';
  const others = offered.length > 0 ? `use ${offered.join(', ')}` : '`npx v4l2 list` shows what each node is';
  throw recordingError('ENOENT', path ?? file, `${missing} for ${name}; ${others}`);
}
