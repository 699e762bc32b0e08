// The kinds of clip, and how ffmpeg is to write each.

import { availableParallelism } from 'node:os';

/** The threads of libvpx spin while they wait for one another, which stalls it if any of them lacks a free core. */
const VPX = `-deadline realtime -cpu-used 8 -lag-in-frames 0 -threads ${Math.ceil(availableParallelism() / 2)}`;

/** Settings that keep up with a camera. None reorders frames, so each lasts until the next one's time. */
export const ENCODERS = {
  libx264: '-preset veryfast -tune zerolatency -crf 21',
  libopenh264: '-b:v 6M',
  mpeg4: '-q:v 3',
  libvpx: `${VPX} -crf 10 -b:v 6M`,
  'libvpx-vp9': `${VPX} -crf 30 -b:v 0`,
};

export type EncoderName = keyof typeof ENCODERS;

export interface Container {
  readonly muxer: string;
  /** The best first. */
  readonly encoders: readonly EncoderName[];
  readonly options: string;
  /** Whether a frame can have any time, and not only a multiple of the period. */
  readonly hasFreeTimes: boolean;
  /** Whether it holds H.264 and HEVC as they are. */
  readonly takesH26x: boolean;
}

const H264_FIRST = ['libx264', 'libopenh264', 'mpeg4'] as const;
/** With its index at the end, a file that a full disk or a power cut ended would be lost whole. */
const FRAGMENTED = '-movflags +empty_moov+default_base_moof -frag_duration 1000000';
const CLUSTERED = '-cluster_time_limit 1000';
const mp4: Container = { muxer: 'mp4', encoders: H264_FIRST, options: FRAGMENTED, hasFreeTimes: true, takesH26x: true };

/** By extension. */
export const CONTAINERS: ReadonlyMap<string, Container> = new Map([
  ['mp4', mp4],
  ['m4v', mp4],
  ['mov', { ...mp4, muxer: 'mov' }],
  ['mkv', { ...mp4, muxer: 'matroska', options: CLUSTERED }],
  [
    'webm',
    { muxer: 'webm', encoders: ['libvpx', 'libvpx-vp9'], options: CLUSTERED, hasFreeTimes: true, takesH26x: false },
  ],
  ['avi', { muxer: 'avi', encoders: ['mpeg4'], options: '', hasFreeTimes: false, takesH26x: false }],
]);
