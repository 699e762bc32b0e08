import type { OwnedBytes } from '../../model/bytes.js';
import { checkHeld } from '../../model/ownership.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import { show } from '../../schema/misfit.js';
import { type TimedItem, timestampOf } from '../run/strategy.js';

/** One encoded frame, with any headers that came before it. Packets written one after another make a stream. */
export interface Packet {
  /** Its bytes, which are yours to keep. */
  readonly data: OwnedBytes;
  /** Whether it needs no earlier frame to be decoded. */
  readonly keyFrame: boolean;
  /** The timestamp of its frame, in nanoseconds. */
  readonly timestamp: bigint;
}

/** What a decoder reads: a packet from an encoder, a compressed frame from a camera, or bytes of the stream. */
export type InputPacket = Uint8Array | { readonly data: Uint8Array; readonly timestamp?: bigint };

/** Gives undefined for an empty packet. Some drivers would take that for the end, and the others for a full buffer. */
export function checkPacket(value: unknown, codec: string): TimedItem<Uint8Array> | undefined {
  const packet: { data?: unknown; timestamp?: unknown; pixelFormat?: unknown } =
    value instanceof Uint8Array ? { data: value } : (value ?? {});
  const { data, pixelFormat = codec } = packet;
  if (!(data instanceof Uint8Array)) {
    throw new TypeError(`A packet must be a Uint8Array, or have one as its data, not ${show(value)}`);
  }
  if (pixelFormat !== codec && !(isJpegFormat(codec) && isJpegFormat(String(pixelFormat)))) {
    throw new RangeError(`Expected a packet of ${codec}, not a frame of ${show(pixelFormat)}`);
  }
  checkHeld(packet, data);
  const timestamp = timestampOf(packet);
  return data.length > 0 ? { item: data, timestamp, owners: [packet, data] } : undefined;
}
