import type { Format } from '../stream/format.js';
import type { AudioInput } from './audio.js';
import type { Capability } from './capability.js';
import type { Control } from './controls/model.js';
import type { Timings } from './dv-timings.js';
import type { FormatInfo, FrameIntervals, Range, Size } from './format-list.js';
import type { Input, Output } from './inputs.js';
import type { StreamParams } from './params.js';
import type { Rectangle, SelectionTarget } from './selection.js';
import type { Standard } from './standards.js';
import type { TunerInfo } from './tuner.js';

export const FORMAT_VERSION = 1;

/** A type as JSON holds it: a bigint as a decimal string, and bytes as a hex string. */
export type Json<T> = T extends bigint | Uint8Array
  ? string
  : T extends (infer Element)[]
    ? Json<Element>[]
    : T extends object
      ? { [K in keyof T]: Json<T[K]> }
      : T;

/** A format with its sizes, and the frame intervals of each. A range has those of its largest size. */
export interface DescribedFormat extends FormatInfo {
  frameSizes:
    | { type: 'DISCRETE'; sizes: (Size & { frameIntervals: FrameIntervals })[] }
    | (Range<Size> & { frameIntervals: FrameIntervals });
}

/** A control, with the code of the error if it could not be read. */
export type DescribedControl = Json<Omit<Control, 'error'>> & { error?: string };

/** All that a node tells about itself on its current input, as plain JSON. `openVirtual` makes a twin from it. */
export interface DeviceDescription {
  formatVersion: typeof FORMAT_VERSION;
  /** Free text, for people who keep or send the file. */
  note?: string;
  path: string;
  /** Whether this describes a simulation. */
  virtual: boolean;
  capability: Capability;
  inputs: Json<Input>[];
  input: number | null;
  outputs: Json<Output>[];
  output: number | null;
  /** Of every buffer type. */
  formats: DescribedFormat[];
  /** One for each buffer type that has a format. */
  currentFormats: Format[];
  streamParams: StreamParams[];
  controls: DescribedControl[];
  standards: Json<Standard>[];
  standard: string | null;
  dvTimings: Json<Timings>[];
  currentDvTimings: Json<Timings> | null;
  edid: string | null;
  selection: Partial<Record<SelectionTarget, Rectangle>>;
  tuners: (TunerInfo & { frequency: number | null })[];
  audioInputs: AudioInput[];
  audioInput: number | null;
}

export function toJson<T>(value: T): Json<T> {
  if (typeof value === 'bigint') return String(value) as Json<T>;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex') as Json<T>;
  if (Array.isArray(value)) return value.map(toJson) as Json<T>;
  if (typeof value !== 'object' || value === null) return value as Json<T>;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, toJson(member)])) as Json<T>;
}
