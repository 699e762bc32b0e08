import { milliseconds } from '../device/streaming/stream-options.js';
import { callback } from '../feed/options.js';
import { abortSignal, boolean, checkOptions, integer, optional } from '../model/arguments.js';
import { show } from '../schema/misfit.js';
import type { RecordOptions } from './types.js';

const KNOWN = [
  ...(['count', 'duration', 'before', 'fps', 'signal', 'timeout'] as const),
  ...(['deinterlace', 'encode', 'bare', 'onProgress'] as const),
];
/** Matroska and WebM count in milliseconds. */
const MAX_FPS = 1000;
const MIN_FPS = 0.001;

function numberIn(value: unknown, what: string, min: number, max: number, unit: string): number {
  if (typeof value !== 'number') throw new TypeError(`${what} must be a number of ${unit}, not ${show(value)}`);
  if (value >= min && value <= max) return value;
  throw new RangeError(`${what} must be from ${min} ${max === Infinity ? 'up' : `to ${max}`} ${unit}, not ${value}`);
}

/** A checked copy. */
export function checkRecordOptions(options: RecordOptions): RecordOptions {
  checkOptions(options, 'The options', KNOWN);
  const { encode } = options;
  if (encode !== undefined) {
    checkOptions(encode, 'encode', ['codec', 'path', 'bitrate', 'keyFrameInterval']);
    if (typeof encode.codec !== 'string') {
      throw new TypeError(`encode.codec must be a code such as 'H264', not ${show(encode.codec)}`);
    }
  }
  return {
    count: optional(options.count, (n) => (n === Infinity ? n : integer(n, 'count', 1, Number.MAX_SAFE_INTEGER))),
    duration: optional(options.duration, (value) => numberIn(value, 'duration', 1, Infinity, 'milliseconds')),
    before: optional(options.before, (value) => milliseconds(value, 'before', 0)),
    fps: optional(options.fps, (value) => numberIn(value, 'fps', MIN_FPS, MAX_FPS, 'frames a second')),
    timeout: optional(options.timeout, (value) => (value === Infinity ? value : milliseconds(value, 'timeout', 1))),
    signal: abortSignal(options.signal),
    deinterlace: boolean(options.deinterlace, 'deinterlace'),
    bare: boolean(options.bare, 'bare'),
    encode: encode && { ...encode },
    onProgress: callback(options.onProgress, 'onProgress'),
  };
}
