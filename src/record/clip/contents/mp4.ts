// Fragmented MP4 and MOV (ISO/IEC 14496-12). A `moof` box lists the frames that are in the `mdat` after it.
import type { ContainerParser } from './parser.js';

const typeOf = (box: Buffer): string => box.toString('latin1', 4, 8);

/** The body of the box at the end of a path of types. */
function find(boxes: Buffer, ...[type, ...inner]: string[]): Buffer | undefined {
  return all(boxes, type as string).map((body) => (inner.length > 0 ? find(body, ...inner) : body))[0];
}

function all(boxes: Buffer, type: string): Buffer[] {
  const bodies: Buffer[] = [];
  for (let at = 0; at + 8 <= boxes.length; at += Math.max(8, boxes.readUInt32BE(at))) {
    if (typeOf(boxes.subarray(at)) === type) bodies.push(boxes.subarray(at + 8, at + boxes.readUInt32BE(at)));
  }
  return bodies;
}

/** The bytes of the optional fields that a box's flags announce, of those in `sizes`. */
function lengthOf(box: Buffer, sizes: readonly (readonly [flag: number, bytes: number])[]): number {
  return sizes.reduce((sum, [flag, bytes]) => sum + (box.readUInt32BE(0) & flag ? bytes : 0), 0);
}

const HEADER_HAS_DURATION = 0x8;
const RUN_HAS_DURATIONS = 0x100;
const BEFORE_HEADER_DURATION = [
  [0x1, 8],
  [0x2, 4],
] as const;
const BEFORE_RUN_FRAMES = [
  [0x1, 4],
  [0x4, 4],
] as const;
const IN_RUN_FRAME = [
  [0x100, 4],
  [0x200, 4],
  [0x400, 4],
  [0x800, 4],
] as const;

function fragmentOf(moof: Buffer): { frames: number; ticks: number } {
  const track = find(moof, 'moof', 'traf') ?? Buffer.alloc(0);
  const header = find(track, 'tfhd');
  const hasUsual = header && header.readUInt32BE(0) & HEADER_HAS_DURATION;
  const usual = hasUsual ? header.readUInt32BE(8 + lengthOf(header, BEFORE_HEADER_DURATION)) : 0;
  const fragment = { frames: 0, ticks: 0 };
  for (const run of all(track, 'trun')) {
    const [start, step] = [8 + lengthOf(run, BEFORE_RUN_FRAMES), lengthOf(run, IN_RUN_FRAME)];
    const frames = run.readUInt32BE(4);
    fragment.frames += frames;
    if (!(run.readUInt32BE(0) & RUN_HAS_DURATIONS)) fragment.ticks += frames * usual;
    else for (let at = 0; at < frames; at++) fragment.ticks += run.readUInt32BE(start + at * step);
  }
  return fragment;
}

export function mp4Parser(): ContainerParser {
  let track = { width: 0, height: 0, timescale: 1 };
  let listed = { frames: 0, ticks: 0 };
  let [frames, ticks] = [0, 0];
  return {
    partAt(header) {
      const type = typeOf(header);
      return { length: header.readUInt32BE(0), isPreface: type === 'moof', isNeeded: /^moo[fv]$/.test(type) };
    },
    take(box) {
      const type = typeOf(box);
      if (type === 'moof') listed = fragmentOf(box);
      if (type === 'mdat')
        [frames, ticks, listed] = [frames + listed.frames, ticks + listed.ticks, { frames: 0, ticks: 0 }];
      const media = type === 'moov' && find(box, 'moov', 'trak', 'mdia');
      if (!media) return;
      const [times, coding] = [find(media, 'mdhd'), find(media, 'minf', 'stbl', 'stsd')];
      // Version 1 has 64-bit dates before the timescale.
      const timescale = times?.readUInt32BE(times[0] === 1 ? 20 : 12) || 1;
      track = { width: coding?.readUInt16BE(40) ?? 0, height: coding?.readUInt16BE(42) ?? 0, timescale };
    },
    contents: () => ({ frames, duration: (ticks * 1000) / track.timescale, width: track.width, height: track.height }),
  };
}
