import { Readable } from 'node:stream';
import { hasStartCodes } from '../../model/bitstream.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import { checkPacket } from '../packets/packet.js';
import type { SourceParser } from '../run/strategy.js';
import { JpegSplitter } from './jpeg-splitter.js';
import { UnitSplitter } from './unit-splitter.js';

/**
 * Whether a decoder is given bytes as they come, and not one frame in each packet. What can be cut into frames always
 * is: s5p-mfc says that it `takesPieces` of H.264, and then decodes only the first frame of each.
 */
export const getsPieces = (codec: string, takesPieces: boolean): boolean => takesPieces && !hasStartCodes(codec);

/** Chooses how a source becomes packets. */
export function packetParser(codec: string, source: unknown, takesPieces: boolean): SourceParser<Uint8Array> {
  const isByteStream = source instanceof Readable && !source.readableObjectMode;
  if (hasStartCodes(codec)) return new UnitSplitter(codec, isByteStream);
  if (takesPieces || !isByteStream) return { parse: (value) => [checkPacket(value, codec)] };
  if (isJpegFormat(codec)) return new JpegSplitter();
  throw new TypeError(
    `This decoder needs one whole frame in each packet, and a stream of bytes cannot be cut into frames of ${codec}; ` +
      'take the frames out of their container, and give them one by one',
  );
}
