// What the server and the page say to each other. It holds only types, as both sides import it.

/** `failed` is any other fault. The feed tries again after each that waiting can mend. */
export type Status = 'starting' | 'live' | 'busy' | 'unplugged' | 'silent' | 'failed';

export interface ModeChoice {
  pixelFormat: string;
  width: number;
  height: number;
  /** Absent where the driver lists no rates. */
  fps?: number;
}

export interface ListedMode extends Omit<ModeChoice, 'fps'> {
  rates: readonly number[];
}

export interface MenuChoice {
  index: number;
  name: string;
}

/** A control as the page draws it. */
export interface ControlView {
  id: number;
  name: string;
  group: string;
  widget: 'slider' | 'switch' | 'menu' | 'button' | 'text';
  /** In the form that `v4l2 set` takes. */
  value: string;
  range?: { minimum: number; maximum: number; step: number };
  menu?: MenuChoice[];
  /** Why it cannot be changed now. */
  lock?: string;
  /** Why it has no value. */
  fault?: string;
}

/** All that the page shows, apart from the picture. */
export interface State {
  status: Status;
  /** What went wrong, in the library's words. */
  detail: string;
  cameras: { id: number; name: string; path: string }[];
  camera: number;
  inputs: MenuChoice[];
  input: number | null;
  modes: ListedMode[];
  mode: ModeChoice | null;
  /** That of the live picture. A camera's JPEG can have another than its mode. */
  size: { width: number; height: number } | null;
  controls: ControlView[];
}

/** The `preview-report` header of each answer to `picture`. */
export interface PictureReport {
  /** Changes whenever the state does. */
  version: number;
  /** The measured rate of the camera. */
  fps: number;
  /** Frames that the driver lost or damaged since the stream started. */
  dropped: number;
  /** Absent when no new frame came. Otherwise the body is its JPEG. */
  frame?: { number: number };
}

export interface Code {
  typescript: string;
  shell: string;
}

export interface Restored {
  restored: readonly string[];
  skipped: readonly { key: string; reason: string }[];
}

/** The body of each POST, by its path. */
export interface Orders {
  camera: { id: number };
  input: { index: number };
  mode: ModeChoice;
  control: { id: number; value: string };
  reset: Record<string, never>;
  /** A file of saved settings. */
  settings: Blob;
}
