// The flags that ready a camera, and what the command says about the outcome.
import {
  type CaptureOptions,
  type Device,
  type PreparedCamera,
  type PrepareOptions,
  pixelFormatNamed,
  prepareCamera,
  type RequestedMode,
  type Size,
} from '../index.js';
import { type Flags, UsageError } from './command.js';
import { readSettings } from './settings-file.js';
import { tell } from './terminal.js';
import { rateFlag, secondsFlag, sizeFlag } from './values.js';

export type CameraOptions = PrepareOptions & Pick<CaptureOptions, 'timeout'>;

export const cameraFlags = {
  size: { short: 's', value: 'WxH', help: 'the size, such as 1280x720 or 720p' },
  format: { short: 'f', value: 'NAME', help: 'the pixel format, such as YUYV, mjpeg or yuyv422' },
  input: { short: 'i', value: 'INPUT', help: "a capture card's input, by number or name" },
  standard: { value: 'NAME', help: 'the TV standard of an analog input, such as PAL; by default it is detected' },
  sensor: { value: 'NAME', help: 'on a board, the sensor to route to the node; `v4l2 media` shows them' },
  settings: { value: 'FILE', help: 'set the controls from a file that `v4l2 save` wrote' },
  timeout: { value: 'SECONDS', help: 'how long to wait for a frame; the default is about 5' },
};

/** Rates this close pass for each other, as 29.97 and 30 do. */
const RATE_TOLERANCE = 0.002;

export async function cameraOptionsOf(flags: Flags): Promise<CameraOptions> {
  const { format: pixelFormat, input, standard, sensor, settings } = flags as Record<string, string | undefined>;
  if (pixelFormat !== undefined && pixelFormatNamed(pixelFormat) === undefined) {
    throw new UsageError(`--format must be a code like YUYV or a name like mjpeg, not '${pixelFormat}'`);
  }
  const seconds = secondsFlag(flags, 'timeout', 0.001);
  return {
    ...sizeFlag(flags, 'size'),
    ...{ fps: rateFlag(flags, 'fps'), pixelFormat, exact: flags.exact === true, input, standard, sensor },
    timeout: seconds && seconds * 1000,
    settings: settings === undefined ? undefined : await readSettings(settings),
  };
}

/** A sensor or a standard that cannot be had is a mistake in the command line. */
function rethrowAsUsage(error: unknown): never {
  throw error instanceof RangeError && /`(sensor|standard)`/.test(error.message)
    ? new UsageError(error.message)
    : error;
}

/** Readies the camera, and says what that took. */
export async function readyCamera(device: Device, { timeout, ...options }: CameraOptions): Promise<PreparedCamera> {
  const ready = await prepareCamera(device, options).catch(rethrowAsUsage);
  const { route, settings } = ready;
  if (route) tell(`Routed ${route.from} to ${route.to}: ${modeText(route)}`);
  for (const { key, reason } of settings?.skipped ?? []) tell(`Skipped ${key}: ${reason}`);
  if (settings?.restored.length === 0 && settings.skipped.length > 0)
    throw new Error('none of the settings could be restored');
  return {
    ...ready,
    frames: (more) => ready.frames({ timeout, ...more }),
    snapshot: (more) => ready.snapshot({ timeout, ...more }),
  };
}

/** Such as `YUYV 1280x720 at 30 fps`, with only the parts that are there. */
export function modeText({ pixelFormat, width, height, fps }: RequestedMode): string {
  const size = width ? `${width}x${height}` : height && `${height}p`;
  const picture = [pixelFormat?.trimEnd(), size].filter(Boolean).join(' ');
  return [picture, fps && `${Number(fps.toFixed(3))} fps`].filter(Boolean).join(' at ');
}

/** Says so if the size or the rate is not the one that was asked for. */
export function tellIfUnmet(asked: RequestedMode, got: Size & { pixelFormat: string }, fps?: number | null): void {
  const meetsRate = asked.fps === undefined || Math.abs((fps ?? 0) / asked.fps - 1) < RATE_TOLERANCE;
  if (meetsRate && (asked.width ?? got.width) === got.width && (asked.height ?? got.height) === got.height) return;
  const pixelFormat = asked.pixelFormat && pixelFormatNamed(asked.pixelFormat, [got.pixelFormat]);
  tell(`No mode gives ${modeText({ ...asked, pixelFormat })}, so this is the nearest. \`v4l2 modes\` lists them.`);
}
