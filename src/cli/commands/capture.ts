import { type CaptureOptions, type Device, type StreamInfo, V4L2Error } from '../../index.js';
import { isPicture, PICTURE_TYPES, takePicture } from '../camera/picture.js';
import { unpaddedRow } from '../camera/pixel-formats.js';
import {
  exactly,
  hasSize,
  modeText,
  offeredFormats,
  prepare,
  tellIfUnmet,
  type Wish,
  wishFlags,
  wishOf,
} from '../camera/wish.js';
import { type Command, interruption, numberFlag, UsageError, untilAborted } from '../command.js';
import { withDevice } from '../device.js';
import { preparePipeline, sensorFlag } from '../media/pipeline.js';
import { onlyDevice } from '../operands.js';
import { openSink } from '../output/sink.js';
import { checkWritable, extensionOf, refuseTerminal } from '../output/target.js';
import { canRecord, openClip } from '../recording/clip.js';
import { CONTAINERS, type Recipe, recipeFor } from '../recording/ffmpeg.js';
import { type Destination, Recording } from '../recording/record.js';
import { tell } from '../terminal.js';
import { secondsFlag } from '../values.js';

/** The rate of a clip where nothing says another. */
const USUAL_FPS = 30;
/** Bare frames under such a name would open in nothing. */
const UNWRITTEN = /^(gif|bmp|webp|tiff?|avif|heic|p[pgn]m|flv|ogv|wmv|3gp)$/;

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

interface Job {
  readonly path: string;
  /** For a container. */
  readonly recipe: Recipe | undefined;
  readonly count: number;
  readonly duration: number;
  readonly exact: boolean;
  readonly stop: AbortController;
}

async function record(device: Device, wish: Wish, { path, recipe, exact, ...limits }: Job): Promise<void> {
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

export const capture: Command = {
  usage: 'capture [device]',
  summary: 'Record a clip, or write bare frames to a file or a pipe',
  flags: {
    output: {
      short: 'o',
      value: 'FILE',
      help: 'a clip (.mp4 .mkv .mov .webm .avi), .png, .jpg, or bare frames; by default standard output',
    },
    ...wishFlags,
    ...sensorFlag,
    fps: { short: 'r', value: 'RATE', help: 'frames a second, such as 30, 29.97 or 30000/1001' },
    count: { short: 'n', value: 'N', help: 'stop after this many frames' },
    duration: { short: 't', value: 'SECONDS', help: 'stop after this long, such as 10, 2m or 1:30' },
    exact: { help: 'fail unless the driver has exactly this size and rate' },
  },
  async run(operands, flags) {
    const name = onlyDevice(operands, flags);
    const wish = wishOf(flags);
    const count = numberFlag(flags, 'count', 1, true);
    const duration = secondsFlag(flags, 'duration', 0.001);
    const exact = flags.exact === true;
    const path = String(flags.output ?? '-');
    const extension = extensionOf(path);
    const type = PICTURE_TYPES.get(extension);
    if (type && (count ?? (duration ? Infinity : 1)) > 1) {
      throw new UsageError(`a .${extension} file holds one picture; give -n 1, or record to .mp4, .mkv or .raw`);
    }
    if (UNWRITTEN.test(extension)) {
      const known = [...CONTAINERS.keys(), ...PICTURE_TYPES.keys()].join(', .');
      throw new UsageError(`a .${extension} file cannot be made; use .${known}, or .raw for bare frames`);
    }
    refuseTerminal(path, 'frames are');
    await checkWritable(path);
    const recipe = CONTAINERS.has(extension) ? await recipeFor(path, extension) : undefined;
    const stop = new AbortController();
    interruption().addEventListener('abort', () => stop.abort());
    const job = { path, recipe, exact, stop, count: count ?? Infinity, duration: duration ?? Infinity };
    await untilAborted(stop.signal, () =>
      withDevice(name, async (device) => {
        const isUsable = type ? isPicture : recipe && canRecord;
        const prepared = await preparePipeline(
          device,
          await prepare(device, wish),
          flags.sensor as string | undefined,
          isUsable,
        );
        if (type) await takePicture(device, prepared, { path, type }, { exact, signal: stop.signal });
        else await record(device, prepared, job);
      }),
    );
  },
};
