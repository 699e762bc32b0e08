import { checkRecording, isStandardOutput, record, recordingKindOf } from '../../record/index.js';
import { cameraFlags, cameraOptionsOf, readyCamera } from '../camera.js';
import { type Command, type Flags, interruption, numberFlag, UsageError } from '../command.js';
import { withDevice } from '../device.js';
import { encodeFlags, encodeSettingsOf } from '../encode.js';
import { deviceAndFile, onlyDevice } from '../operands.js';
import { checkOutput } from '../output.js';
import { pictureTypeOf, takePicture } from '../picture.js';
import { progressPrinter } from '../progress.js';
import { abandonOutput, tell } from '../terminal.js';
import { secondsFlag } from '../values.js';

/** No device has the name of a clip or a picture, so such a name needs no `--output`. */
function deviceAndPath(operands: string[], flags: Flags): [string | undefined, string | undefined] {
  if (recordingKindOf(operands.at(-1) || '-') !== 'bare') return deviceAndFile(operands, flags);
  return [onlyDevice(operands, flags), flags.output as string | undefined];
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
    ...cameraFlags,
    fps: { short: 'r', value: 'RATE', help: 'frames a second, such as 30, 29.97 or 30000/1001' },
    count: { short: 'n', value: 'N', help: 'stop after this many frames' },
    duration: { short: 't', value: 'SECONDS', help: 'stop after this long, such as 10, 2m or 1:30' },
    exact: { help: 'fail unless the driver has exactly this size and rate' },
    deinterlace: { help: 'blend the two fields of a TV picture, for players that do not' },
    ...encodeFlags,
  },
  async run(operands, flags) {
    const [name, path = '-'] = deviceAndPath(operands, flags);
    const seconds = secondsFlag(flags, 'duration', 0.001);
    const options = {
      count: numberFlag(flags, 'count', 1, true),
      duration: seconds && seconds * 1000,
      deinterlace: flags.deinterlace === true,
      encode: encodeSettingsOf(flags),
    };
    const asked = await cameraOptionsOf(flags);
    const target = await checkRecording(path, options).catch((error) => {
      throw error instanceof RangeError ? new UsageError(error.message) : error;
    });
    await checkOutput(path, 'frames are');
    const signal = interruption();
    await withDevice(name, async (device) => {
      const suited = await target.cameraOptions(device);
      const camera = { ...suited, ...asked, pixelFormat: asked.pixelFormat ?? suited.pixelFormat };
      const type = pictureTypeOf(path);
      if (type) return takePicture(device, camera, { path, type }, { signal });
      const frames = (await readyCamera(device, camera)).frames({ signal });
      const info = await frames.start();
      const onProgress = progressPrinter(path, target, camera, info);
      // --format wins over a name that stands for another format.
      const bare = Boolean(asked.pixelFormat && suited.pixelFormat) && suited.pixelFormat !== info.format.pixelFormat;
      const { endedBy } = await record(frames, path, { ...options, bare, signal, onProgress });
      if (endedBy !== 'reader-stalled') return;
      tell('The reader has stalled, and got only part of what was written last.');
      if (isStandardOutput(path)) abandonOutput();
    });
  },
};
