// AVI. It has a chunk for each period, which is empty where the picture before it stays up.
import type { ContainerParser } from './parser.js';

const LIST_HEADER_BYTES = 12;

const typeOf = (chunk: Buffer): string => chunk.toString('latin1', 0, 4);

export function aviParser(): ContainerParser {
  let [frames, periods, width, height, periodMs] = [0, 0, 0, 0, 0];
  return {
    partAt(header) {
      const type = typeOf(header);
      if (type === 'RIFF' || type === 'LIST') return { length: LIST_HEADER_BYTES };
      // Chunks are padded to an even length.
      return { length: 8 + 2 * Math.ceil(header.readUInt32LE(4) / 2), isNeeded: type === 'strh' || type === 'strf' };
    },
    take(chunk) {
      const type = typeOf(chunk);
      if (type === 'strh') periodMs = (1000 * chunk.readUInt32LE(28)) / chunk.readUInt32LE(32);
      if (type === 'strf') [width, height] = [chunk.readUInt32LE(12), chunk.readUInt32LE(16)];
      if (type !== '00dc') return;
      periods++;
      if (chunk.readUInt32LE(4) > 0) frames++;
    },
    contents: () => ({ frames, duration: periods * periodMs, width, height }),
  };
}
