// Matroska and WebM (RFC 9559), as ffmpeg writes them: with times in milliseconds.
import { IDS } from '../matroska.js';
import type { ContainerParser } from './parser.js';

/** The leading zeros of an id or a size tell how many bytes it has. */
function headerOf(element: Buffer): { id: string; start: number; end: number } {
  const widthAt = (at: number): number => Math.clz32(element[at] ?? 0) - 23;
  const sizeAt = widthAt(0);
  const start = sizeAt + widthAt(sizeAt);
  const digits = element.subarray(sizeAt, start);
  const size = digits.reduce((sum, byte, at) => sum * 256 + (at === 0 ? byte & (0xff >> digits.length) : byte), 0);
  return { id: element.toString('hex', 0, sizeAt), start, end: start + size };
}

/** The bodies of the elements at the end of a path of ids. */
function all(elements: Buffer, ...[wanted, ...inner]: string[]): Buffer[] {
  const bodies: Buffer[] = [];
  for (let rest = elements; rest.length > 0; ) {
    const { id, start, end } = headerOf(rest);
    if (id === wanted) bodies.push(rest.subarray(start, end));
    rest = rest.subarray(end);
  }
  return inner.length > 0 ? bodies.flatMap((body) => all(body, ...inner)) : bodies;
}

const numberAt = (elements: Buffer, ...path: string[]): number =>
  all(elements, ...path)[0]?.reduce((sum, byte) => sum * 256 + byte, 0) ?? 0;

export function mkvParser(): ContainerParser {
  let [frames, latest, width, height] = [0, 0, 0, 0];
  return {
    partAt(header) {
      const { id, start, end } = headerOf(header);
      return id === IDS.Segment
        ? { length: start }
        : { length: end, isNeeded: id === IDS.Tracks || id === IDS.Cluster };
    },
    take(element) {
      for (const video of all(element, IDS.Tracks, IDS.TrackEntry, IDS.Video)) {
        [width, height] = [numberAt(video, IDS.PixelWidth), numberAt(video, IDS.PixelHeight)];
      }
      for (const cluster of all(element, IDS.Cluster)) {
        const start = numberAt(cluster, IDS.Timestamp);
        for (const block of [...all(cluster, IDS.SimpleBlock), ...all(cluster, IDS.BlockGroup, IDS.Block)]) {
          frames++;
          // A byte names the track, and then comes the time within the cluster.
          latest = Math.max(latest, start + block.readInt16BE(1));
        }
      }
    },
    contents: (period) => ({ frames, duration: frames && latest + period * 1000, width, height }),
  };
}
