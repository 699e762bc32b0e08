import { endianness } from 'node:os';
import { promisify } from 'node:util';
import { constants, deflate } from 'node:zlib';
import type { OwnedBytes } from '../../model/bytes.js';
import type { Drawing } from '../pipeline/draw.js';
import { DEEP_GREY } from '../pipeline/engine.js';

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const COLOUR_TYPE_GREY = 0;
const COLOUR_TYPE_RGB = 2;
const FILTER_UP = 2;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** `zlib.crc32` arrived only in Node 20.15. */
function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) {
    crc = (CRC_TABLE[(crc ^ (bytes[at] as number)) & 255] as number) ^ (crc >>> 8);
  }
  return ~crc >>> 0;
}

function chunk(type: string, body: Uint8Array): Buffer {
  const bytes = Buffer.alloc(body.length + 12);
  bytes.writeUInt32BE(body.length, 0);
  bytes.write(type, 4, 'latin1');
  bytes.set(body, 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

function header({ width, height, pixelSize }: Drawing): Buffer {
  const bytes = Buffer.alloc(13);
  bytes.writeUInt32BE(width, 0);
  bytes.writeUInt32BE(height, 4);
  bytes.set([pixelSize === DEEP_GREY ? 16 : 8, pixelSize === 3 ? COLOUR_TYPE_RGB : COLOUR_TYPE_GREY], 8);
  return bytes;
}

/** Stores each row as its difference from the one above, which compresses far better than the levels do. */
function filterRows({ height, data }: Drawing): Uint8Array {
  const rowBytes = data.length / height;
  const rows = new Uint8Array(data.length + height);
  rows[0] = FILTER_UP;
  rows.set(data.subarray(0, rowBytes), 1);
  for (let from = rowBytes, to = rowBytes + 1; from < data.length; ) {
    rows[to++] = FILTER_UP;
    for (const end = from + rowBytes; from < end; from++) {
      rows[to++] = (data[from] as number) - (data[from - rowBytes] as number);
    }
  }
  return rows;
}

/** Makes a file of grey or RGB pixels. It reorders the bytes of deep ones in place. */
export async function encodePng(drawing: Drawing): Promise<OwnedBytes> {
  if (drawing.pixelSize === DEEP_GREY && endianness() === 'LE') Buffer.from(drawing.data.buffer).swap16();
  const compressed = await promisify(deflate)(filterRows(drawing), { strategy: constants.Z_FILTERED });
  const chunks = [chunk('IHDR', header(drawing)), chunk('IDAT', compressed), chunk('IEND', new Uint8Array(0))];
  return Buffer.concat([SIGNATURE, ...chunks]);
}
