import { type CaptureOptions, type Device, type StreamInfo, V4L2Error } from '../../index.js';
import { unpaddedRow } from '../camera/pixel-formats.js';
import { exactly, hasSize, modeText, offeredFormats, tellIfUnmet, type Wish } from '../camera/wish.js';
import { openSink } from '../output/sink.js';
import { tell } from '../terminal.js';
import { canRecord, openClip } from './clip.js';
import type { Recipe } from './ffmpeg.js';
import { type Destination, Recording } from './recording.js';

/** The rate of a clip where nothing says another. */
const USUAL_FPS = 30;

/** Where neither a size nor a rate is asked for, the device stays as it is, as far as the file allows. */
async function modeFor(device: Device, wish: Wish, isClip: boolean): Promise<CaptureOptions> {
  const { width, height, pixelFormat } = wish;
  if (!hasSize(wish) && wish.fps === undefined) {
    // A node that has no format says why when its stream is started.
    const kept = pixelFormat ?? (await device.getFormat().catch(() => undefined))?.pixelFormat;
    if (!isClip || pixelFormat || !kept || canRecord(kept)) return { pixelFormat };
  }
  const fps = wish.fps ?? (isClip ? USUAL_FPS : undefined);
  const choose = (pixelFormats?: string[]): Promise<CaptureOptions> =>
    device.chooseMode({ width, height, fps, pixelFormats });
  const mode = await choose(pixelFormat ? [pixelFormat] : undefined).catch(async (error) => {
    if (!(error instanceof V4L2Error) || error.code !== 'EINVAL') throw error;
    // Frames need not be pictures, nor in a format that the driver lists.
    const offered = pixelFormat ? [] : (await offeredFormats(device)).filter((code) => !isClip || canRecord(code));
    if (isClip && !pixelFormat && offered.length === 0) throw error;
    const asIs = { width, height, fps, pixelFormat };
    return offered.length > 0 ? choose(offered).catch(() => asIs) : asIs;
  });
  return fps === undefined ? { ...mode, fps } : mode;
}

function tellMode(wish: Wish, { format, fps }: StreamInfo, isBare: boolean): void {
  tell(`Capturing ${modeText({ ...format, fps: fps ?? undefined })}`);
  tellIfUnmet(wish, format, fps);
  const row = isBare && unpaddedRow(format);
  if (row) tell(`Rows are padded: each takes ${format.planes[0]?.stride} bytes, of which ${row} are picture.`);
}

async function openBare(path: string, stop: AbortSignal): Promise<Destination> {
  const sink = await openSink(path, stop);
  return { write: async ({ data }) => ((await sink.write(data)) ? 'written' : 'refused'), close: sink.close };
}

/** What to record, and where. */
export interface Job {
  readonly path: string;
  /** For a container. */
  readonly recipe: Recipe | undefined;
  readonly count: number;
  readonly duration: number;
  readonly exact: boolean;
  readonly stop: AbortController;
}

/** Streams in the mode nearest to `wish`, into a clip or as bare frames. */
export async function record(device: Device, wish: Wish, { path, recipe, exact, ...limits }: Job): Promise<void> {
  const { signal } = limits.stop;
  const mode = await modeFor(device, wish, recipe !== undefined);
  const stream = device.frames({ ...mode, ...(exact && exactly(wish)), exact, signal });
  const info = await stream.start();
  const { format, fps } = info;
  if (recipe && !canRecord(format.pixelFormat)) {
    throw new Error(`${format.pixelFormat.trimEnd()} cannot go into ${path}; write the bare frames to a .raw file`);
  }
  tellMode(wish, info, !recipe);
  const open = (): Promise<Destination> =>
    recipe ? openClip(path, recipe, { format, fps: fps ?? USUAL_FPS }, signal) : openBare(path, signal);
  await new Recording(stream, { ...limits, open }).run();
}
