// A full disk stops ffmpeg in the middle of a frame. Every container is a run of parts that state their lengths.
import { open } from 'node:fs/promises';

interface Part {
  /** Of the header alone, for one whose own parts are to be walked: its length is not known until the clip ends. */
  readonly length: number;
  /** Whether it says what follows, and so must not be the last. */
  readonly isPreface?: boolean;
}

/** Enough for any header here. */
const HEADER_BYTES = 12;
const SEGMENT_ID = 0x18538067;

/** MP4 and MOV. A `moof` lists the frames that are in the next box. */
function box(header: Buffer): Part {
  return { length: header.readUInt32BE(0), isPreface: header.toString('latin1', 4, 8) === 'moof' };
}

/** Matroska and WebM. The leading zeros of an id or a size tell how many bytes it has. */
function element(header: Buffer): Part {
  const widthAt = (at: number): number => Math.clz32(header[at] ?? 0) - 23;
  const start = widthAt(0);
  const end = start + widthAt(start);
  if (header.readUInt32BE(0) === SEGMENT_ID) return { length: end };
  const digits = header.subarray(start, end);
  const size = digits.reduce((sum, byte, at) => sum * 256 + (at === 0 ? byte & (0xff >> digits.length) : byte), 0);
  return { length: end + size };
}

/** AVI, whose chunks are padded to an even length. */
function chunk(header: Buffer): Part {
  if (/^(RIFF|LIST)/.test(header.toString('latin1'))) return { length: HEADER_BYTES };
  return { length: 8 + 2 * Math.ceil(header.readUInt32LE(4) / 2) };
}

function readerFor(start: Buffer): ((header: Buffer) => Part) | undefined {
  if (start.toString('latin1', 4, 8) === 'ftyp') return box;
  if (start.toString('hex', 0, 4) === '1a45dfa3') return element;
  return start.toString('latin1', 0, 4) === 'RIFF' ? chunk : undefined;
}

/** Shortens a clip to its last whole part. A file of another kind is left alone. */
export async function dropCutEnd(path: string): Promise<void> {
  const file = await open(path, 'r+');
  try {
    const { size } = await file.stat();
    const headerAt = async (at: number): Promise<Buffer> =>
      (await file.read(Buffer.alloc(HEADER_BYTES), 0, HEADER_BYTES, at)).buffer;
    const read = readerFor(await headerAt(0));
    if (!read) return;
    let whole = 0;
    for (let at = 0; at < size; ) {
      const { length, isPreface } = read(await headerAt(at));
      at += length;
      if (length === 0 || at > size) break;
      if (!isPreface) whole = at;
    }
    await file.truncate(whole);
  } finally {
    await file.close();
  }
}
