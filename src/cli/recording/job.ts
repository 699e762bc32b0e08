import { type CaptureOptions, type Device, type StreamInfo, V4L2Error } from '../../index.js';
import { unpaddedRow } from '../camera/pixel-formats.js';
import { exactly, hasSize, modeText, offeredFormats, tellIfUnmet, type Wish } from '../camera/wish.js';
import type { Encoding } from '../codec/encode.js';
import { openSink } from '../output/sink.js';
import { tell } from '../terminal.js';
import { canRecord, openClip } from './clip.js';
import type { Recipe } from './ffmpeg.js';
import { type Destination, Recording, type RecordingPlan } from './recording.js';

/** The rate of a clip where nothing says another. */
const USUAL_FPS = 30;

/** What to record, and where. */
export interface Job extends Pick<RecordingPlan, 'count' | 'duration' | 'stop'> {
  readonly path: string;
  /** For a container. */
  readonly recipe: Recipe | undefined;
  readonly encoding: Encoding | undefined;
  readonly exact: boolean;
}

/** Whether a job can take a camera's frames in a pixel format. */
export function takes({ recipe, encoding }: Job, pixelFormat: string): boolean {
  return encoding ? encoding.pixelFormats.includes(pixelFormat) : !recipe || canRecord(pixelFormat);
}

/** Where neither a size nor a rate is asked for, the device stays as it is, if the job can take that. */
async function modeFor(device: Device, wish: Wish, job: Job): Promise<CaptureOptions> {
  const { width, height, pixelFormat } = wish;
  if (!hasSize(wish) && wish.fps === undefined) {
    // A node that has no format says why when its stream is started.
    const kept = pixelFormat ?? (await device.getFormat().catch(() => undefined))?.pixelFormat;
    if (pixelFormat || !kept || takes(job, kept)) return { pixelFormat };
  }
  const fps = wish.fps ?? (job.recipe ? USUAL_FPS : undefined);
  const choose = (pixelFormats?: string[]): Promise<CaptureOptions> =>
    device.chooseMode({ width, height, fps, pixelFormats });
  const mode = await choose(pixelFormat ? [pixelFormat] : job.encoding?.pixelFormats).catch(async (error) => {
    if (!(error instanceof V4L2Error) || error.code !== 'EINVAL') throw error;
    // Frames need not be pictures, nor in a format that the driver lists.
    const asIs = { width, height, fps, pixelFormat };
    if (pixelFormat) return asIs;
    const offered = (await offeredFormats(device)).filter((code) => takes(job, code));
    if (offered.length > 0) return choose(offered).catch(() => asIs);
    if (job.recipe || job.encoding) throw error;
    return asIs;
  });
  return fps === undefined ? { ...mode, fps } : mode;
}

function tellMode(wish: Wish, { format, fps }: StreamInfo, { recipe, encoding }: Job): void {
  tell(
    `Capturing ${modeText({ ...format, fps: fps ?? undefined })}${encoding ? `, encoded as ${encoding.codec}` : ''}`,
  );
  tellIfUnmet(wish, format, fps);
  const row = !recipe && !encoding && unpaddedRow(format);
  if (row) tell(`Rows are padded: each takes ${format.planes[0]?.stride} bytes, of which ${row} are picture.`);
}

async function openBare(path: string, stop: AbortSignal): Promise<Destination> {
  const sink = await openSink(path, stop);
  return { write: async ({ data }) => ((await sink.write(data)) ? 'written' : 'refused'), close: sink.close };
}

/** Fails unless frames in `pixelFormat` can go into the job's container, if it has one. */
function checkFits(pixelFormat: string, { path, recipe }: Job): void {
  if (!recipe || canRecord(pixelFormat)) return;
  throw new Error(`${pixelFormat.trimEnd()} cannot go into ${path}; write the bare frames to a .raw file`);
}

/** Streams in the mode nearest to `wish`, into a clip or as bare frames. */
export async function record(device: Device, wish: Wish, job: Job): Promise<void> {
  const {
    path,
    recipe,
    encoding,
    exact,
    stop: { signal },
  } = job;
  const mode = await modeFor(device, wish, job);
  const stream = device.frames({ ...mode, ...(exact && exactly(wish)), exact, signal });
  const info = await stream.start();
  const format = { ...info.format, pixelFormat: encoding?.codec ?? info.format.pixelFormat };
  checkFits(format.pixelFormat, job);
  const encoder = await encoding?.open(info);
  try {
    tellMode(wish, info, job);
    const open = (): Promise<Destination> =>
      recipe ? openClip(path, recipe, { format, fps: info.fps ?? USUAL_FPS }, signal) : openBare(path, signal);
    await new Recording(stream, { ...job, open, encode: encoder && ((frames) => encoder.encode(frames)) }).run();
  } finally {
    await encoder?.close();
  }
}
