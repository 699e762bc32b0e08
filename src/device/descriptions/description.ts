import type { Format } from '../../model/format.js';
import type { Json } from '../../model/json.js';
import type { Rectangle, Size, SteppedRange } from '../../model/size.js';
import type { Capability } from '../capability.js';
import type { Control } from '../controls/model.js';
import type { FormatInfo, FrameIntervals } from '../formats/format-list.js';
import type { StreamParams } from '../formats/params.js';
import type { SelectionTarget } from '../formats/selection.js';
import type { AudioInput } from '../signals/audio.js';
import type { Timings } from '../signals/dv-timings.js';
import type { Input, Output } from '../signals/inputs.js';
import type { Standard } from '../signals/standards.js';
import type { TunerInfo } from '../signals/tuner.js';

export const FORMAT_VERSION = 1;

/** A format with its sizes, and the frame intervals of each. A range has those of its largest size. */
export interface DescribedFormat extends FormatInfo {
  frameSizes:
    | { type: 'DISCRETE'; sizes: (Size & { frameIntervals: FrameIntervals })[] }
    | (SteppedRange<Size> & { frameIntervals: FrameIntervals });
}

/** A control, with the code of the error if it could not be read. */
export type DescribedControl = Json<Omit<Control, 'error'>> & { error?: string };

/** All that a node tells about itself on its current input, as plain JSON. `openVirtual` makes a virtual copy from it. */
export interface DeviceDescription {
  formatVersion: typeof FORMAT_VERSION;
  /** Free text, for people who keep or send the file. */
  note?: string;
  /** The node that it came from. A virtual copy ignores this and `virtual`. */
  path: string;
  /** Whether this describes a simulation. */
  virtual: boolean;
  capability: Capability;
  inputs: Json<Input>[];
  /** The index of the current input. */
  input: number | null;
  outputs: Json<Output>[];
  /** The index of the current output. */
  output: number | null;
  /** Of every buffer type. */
  formats: DescribedFormat[];
  /** One for each buffer type that has a format. */
  currentFormats: Format[];
  /** One for each buffer type that has them. */
  streamParams: StreamParams[];
  /** As `controls.list()` gives them. A virtual copy's control fails with the same `error`. */
  controls: DescribedControl[];
  standards: Json<Standard>[];
  /** The bits of the current standard, as a decimal string. */
  standard: string | null;
  dvTimings: Json<Timings>[];
  currentDvTimings: Json<Timings> | null;
  /** In hex. */
  edid: string | null;
  /** A rectangle for each target that exists. */
  selection: Partial<Record<SelectionTarget, Rectangle>>;
  tuners: (TunerInfo & { frequency: number | null })[];
  audioInputs: AudioInput[];
  /** The index of the current audio input. */
  audioInput: number | null;
}
