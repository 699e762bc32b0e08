// Fills in the parts of a mode that were left out, by what the frames are for.
import { needsPipeline } from '../device/capability.js';
import { Device } from '../device/device.js';
import { chooseMode } from '../device/modes/choose.js';
import { lowest } from '../model/lowest.js';
import { isGreyFormat, isPictureFormat, pictureRank } from '../model/picture-formats.js';
import { isJpegFormat } from '../model/pixel-formats.js';
import type { Size } from '../model/size.js';
import { hasCode } from '../sys/errors/error.js';
import { hasSignalInput } from './detect.js';
import type { CameraPlan } from './options.js';
import { hasSize, type RequestedMode } from './requested-mode.js';

type Suits = (pixelFormat: string) => boolean;

const VIDEO_FPS = 30;
const VIEWING_SIZE: Size = { width: 1280, height: 720 };
/** A still's size from a range of sizes, whose top is often far beyond the sensor. */
const STILL_SIZE: Size = { width: 1920, height: 1080 };

/** The formats that the caller of a plan can use. */
export function usableFormats({ accepts, purpose }: CameraPlan): Suits {
  return accepts ?? (purpose === 'frames' ? () => true : isPictureFormat);
}

/** The size of the best picture, if the driver lists any. */
async function largestSize(device: Device, suits: Suits): Promise<Size | undefined> {
  const modes = (await device.modes()).filter(({ pixelFormat }) => suits(pixelFormat));
  const best = lowest(modes, ({ pixelFormat, width, height }) => [Number(isGreyFormat(pixelFormat)), -width * height]);
  if (!best) return undefined;
  const { type } = await device.frameSizes(best.pixelFormat);
  return type === 'DISCRETE' ? { width: best.width, height: best.height } : STILL_SIZE;
}

/** The size that a purpose calls for, if any. */
async function sizeFor(
  device: Device,
  { purpose }: CameraPlan,
  suits: Suits,
  hasJpeg: boolean,
): Promise<Size | undefined> {
  const callsForSize = purpose === 'still' || (purpose === 'viewing' && hasJpeg);
  // Any other size than that of a pipeline, or of a TV or HDMI signal, would only be scaled.
  if (!callsForSize || needsPipeline(device.capability) || (await hasSignalInput(device))) return undefined;
  return purpose === 'still' ? largestSize(device, suits) : VIEWING_SIZE;
}

/** Whether the camera can stay as it is. A node that has no format says why when its stream is started. */
async function suitsAsItIs(device: Device, { pixelFormat }: RequestedMode, isUsable: Suits): Promise<boolean> {
  if (pixelFormat) return true;
  const current = await device.getFormat().catch(() => undefined);
  return !current || isUsable(current.pixelFormat);
}

/** The mode to stream in. `asked` has its format as the driver spells it, and `offered` is what the driver lists. */
export async function modeFor(
  device: Device,
  asked: RequestedMode,
  plan: CameraPlan,
  offered: readonly string[],
): Promise<RequestedMode> {
  const { purpose } = plan;
  const { pixelFormat } = asked;
  const isUsable = usableFormats(plan);
  const isPreferred: Suits = (code) => (pixelFormat ? code === pixelFormat : isUsable(code) && isPictureFormat(code));
  const hasJpeg = offered.some((code) => isJpegFormat(code) && isPreferred(code));
  const size = hasSize(asked) ? undefined : await sizeFor(device, plan, isPreferred, hasJpeg);
  const wanted = { ...asked, ...size };
  const prefersJpeg = hasJpeg && !pixelFormat && (plan.preferJpeg || purpose === 'viewing');
  const mayStay = !hasSize(wanted) && wanted.fps === undefined && purpose !== 'still' && !prefersJpeg;
  // Choosing a mode tells best why a node that is no camera has nothing to view.
  const isWrongNode = purpose === 'viewing' && !device.capability.deviceCaps.some((cap) => /^VIDEO_CAPTURE/.test(cap));
  if (mayStay && !isWrongNode && (await suitsAsItIs(device, asked, isUsable))) return { pixelFormat };

  const fps = asked.fps ?? (purpose === 'video' || purpose === 'viewing' ? VIDEO_FPS : undefined);
  const request = { width: wanted.width, height: wanted.height, fps };
  const rank = (code: string): number => {
    if (!isPreferred(code)) return Infinity;
    return prefersJpeg && isJpegFormat(code) ? -1 : pictureRank(code);
  };
  const node = Device.nodeOf(device);
  // Frames need not be pictures, unless they are to be looked at.
  const takesAny = purpose === 'video' || purpose === 'frames';
  const others = offered.filter(plan.accepts ?? (() => takesAny));
  const pixelFormats = pixelFormat
    ? [pixelFormat]
    : others.length > 0 && !offered.some(isPreferred)
      ? others
      : undefined;
  try {
    const mode = await node.channel.turn(() =>
      chooseMode(node, { ...request, pixelFormats }, pixelFormats ? undefined : rank),
    );
    return fps === undefined ? { ...mode, fps } : mode;
  } catch (error) {
    // A driver may stream a format that it does not list. If it does not, the stream says what it offers.
    if (hasCode(error, 'EINVAL') && takesAny && (pixelFormat || purpose === 'frames'))
      return { ...request, pixelFormat };
    throw error;
  }
}
