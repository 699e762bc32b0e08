import { isPicture, PICTURE_TYPES, takePicture } from '../camera/picture.js';
import { meetsSize, modeText, prepare, wishFlags, wishOf } from '../camera/wish.js';
import { encodeFlags, encodingOf } from '../codec/encode.js';
import { type Command, type Flags, interruption, numberFlag, UsageError, untilAborted } from '../command.js';
import { withDevice } from '../device.js';
import { preparePipeline, sensorFlag } from '../media/pipeline.js';
import { deviceAndFile, onlyDevice } from '../operands.js';
import { checkWritable, extensionOf, refuseTerminal } from '../output/target.js';
import { CONTAINERS, recipeFor } from '../recording/ffmpeg.js';
import { record, takes } from '../recording/job.js';
import { secondsFlag } from '../values.js';

/** Bare frames under such a name would open in nothing. */
const UNWRITTEN = /^(gif|bmp|webp|tiff?|avif|heic|p[pgn]m|flv|ogv|wmv|3gp)$/;
/** Extensions that are the names of the frames' format. */
const NAMES_FORMAT = /^(mjpe?g|h26[45]|hevc)$/;

/** No device has the name of a clip or a picture, so such a name needs no `--output`. */
function deviceAndPath(operands: string[], flags: Flags): [string | undefined, string] {
  const extension = extensionOf(operands.at(-1) ?? '');
  const [name, path = '-'] =
    CONTAINERS.has(extension) || PICTURE_TYPES.has(extension)
      ? deviceAndFile(operands, flags)
      : [onlyDevice(operands, flags), flags.output as string | undefined];
  return [name, path];
}

function checkExtension(extension: string, isOneFrame: boolean): void {
  if (PICTURE_TYPES.has(extension) && !isOneFrame) {
    throw new UsageError(`a .${extension} file holds one picture; give -n 1, or record to .mp4, .mkv or .raw`);
  }
  if (UNWRITTEN.test(extension)) {
    const known = [...CONTAINERS.keys(), ...PICTURE_TYPES.keys()].join(', .');
    throw new UsageError(`a .${extension} file cannot be made; use .${known}, or .raw for bare frames`);
  }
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
    ...encodeFlags,
  },
  async run(operands, flags) {
    const [name, path] = deviceAndPath(operands, flags);
    const count = numberFlag(flags, 'count', 1, true);
    const duration = secondsFlag(flags, 'duration', 0.001);
    const exact = flags.exact === true;
    const extension = extensionOf(path);
    const type = PICTURE_TYPES.get(extension);
    const wish = wishOf({ ...(NAMES_FORMAT.test(extension) && !flags.encode && { format: extension }), ...flags });
    checkExtension(extension, count === 1 || (count ?? duration) === undefined);
    if (type && flags.encode) throw new UsageError('--encode is for video, not for a picture');
    refuseTerminal(path, 'frames are');
    await checkWritable(path);
    const recipe = CONTAINERS.has(extension) ? await recipeFor(path, extension) : undefined;
    const encoding = await encodingOf(flags);
    const stop = new AbortController();
    interruption().addEventListener('abort', () => stop.abort());
    const job = { path, recipe, encoding, exact, stop, count: count ?? Infinity, duration: duration ?? Infinity };
    await untilAborted(stop.signal, () =>
      withDevice(name, async (device) => {
        const isUsable = type ? isPicture : (code: string): boolean => takes(job, code);
        const sensor = flags.sensor as string | undefined;
        const prepared = await preparePipeline(device, await prepare(device, wish), sensor, isUsable);
        if (exact && !meetsSize(prepared, wish)) throw new Error(`the pipeline carries only ${modeText(prepared)}`);
        if (type) await takePicture(device, prepared, { path, type }, { exact, signal: stop.signal });
        else await record(device, prepared, job);
      }),
    );
  },
};
