import { createHash } from 'node:crypto';
import { openDecoderOn } from '../../../src/codec/decoder/decoder.js';
import { openEncoderOn } from '../../../src/codec/encoder/encoder.js';
import { SimulatedCodec } from './simulated/codec.js';
import { header, slice } from './simulated/stream.js';
import type { Traits } from './simulated/traits.js';

export const SIZE = { width: 36, height: 20 };

/** Tightly packed NV12, in which no two frames, rows or neighbouring samples are alike. */
export function pictures(count: number, { width, height } = SIZE) {
  const picture = (frame) => Uint8Array.from({ length: width * height * 1.5 }, (_, at) => (at * 7 + frame * 13) % 251);
  return Array.from({ length: count }, (_, frame) => picture(frame));
}

export const digestsOf = (results) => results.map(({ data }) => createHash('md5').update(data).digest('hex'));
export const digests = (blocks) => digestsOf(blocks.map((data) => ({ data })));

export const packetsOf = (frames: Uint8Array[], size = SIZE) => [header(size), ...frames.map((data) => slice(data))];

export async function simulatedEncoder(traits?: Traits, options = {}) {
  const device = new SimulatedCodec('encoder', traits);
  const wanted = { path: device.path, codec: 'H264', ...SIZE, pixelFormat: 'NV12', ...options };
  return { device, encoder: await openEncoderOn({ open: async () => device }, wanted) };
}

export async function simulatedDecoder(traits?: Traits, options = {}) {
  const device = new SimulatedCodec('decoder', traits);
  const wanted = { path: device.path, codec: 'H264', ...options };
  return { device, decoder: await openDecoderOn({ open: async () => device }, wanted) };
}
