import { createReadStream } from 'node:fs';

/** The library refuses more, so an endless input need not be read further. */
const MOST_BYTES = 8 * 2 ** 20;

/** As bytes, since the library tells the encoding from them. */
export async function readSettings(path: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
      chunks.push(chunk);
      length += chunk.length;
      if (length > MOST_BYTES) break;
    }
  } catch (error) {
    throw new Error(`cannot read ${path}: ${(error as Error).message.replace(/, (open|read)\b.*/s, '')}`);
  }
  return Buffer.concat(chunks);
}
