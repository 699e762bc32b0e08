import { open } from 'node:fs/promises';

/** A box starts with its length and its type. */
const HEADER_BYTES = 8;

/** Shortens a fragmented MP4 or MOV file to its last whole fragment. Any other file is left alone. */
export async function dropCutFragment(path: string): Promise<void> {
  const file = await open(path, 'r+');
  try {
    const { size } = await file.stat();
    const header = Buffer.alloc(HEADER_BYTES);
    let whole = 0;
    let last = '';
    for (let at = 0; at + HEADER_BYTES <= size; ) {
      await file.read(header, 0, HEADER_BYTES, at);
      const [length, type] = [header.readUInt32BE(0), header.toString('latin1', 4)];
      if (length < HEADER_BYTES || at + length > size) break;
      at += length;
      if (last === 'moof' && type === 'mdat') whole = at;
      last = type;
    }
    if (whole > 0) await file.truncate(whole);
  } finally {
    await file.close();
  }
}
