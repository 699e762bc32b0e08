import { isSpecialFile } from '../../record/index.js';
import { cameraFlags, cameraOptionsOf } from '../camera.js';
import { type Command, type Flags, interruption, numberFlag, UsageError } from '../command.js';
import { withDevice } from '../device.js';
import { deviceAndFile } from '../operands.js';
import { checkOutput } from '../output.js';
import { namesJpeg, PICTURE_TYPES, type PictureFile, pictureTypeOf, takePicture } from '../picture.js';
import { choiceFlag, secondsFlag } from '../values.js';

const SETTLE_SECONDS = 1;
const TURNS = { 0: 0, 90: 90, 180: 180, 270: 270, '-90': 270 } as const;
const FLIPS = { horizontal: 'horizontal', vertical: 'vertical', h: 'horizontal', v: 'vertical' } as const;

async function pictureFile(path: string, flags: Flags): Promise<PictureFile> {
  const quality = numberFlag(flags, 'quality', 1, true);
  if (quality && quality > 100) throw new UsageError(`--quality must be from 1 to 100, not ${quality}`);
  const named = pictureTypeOf(path);
  const asked = choiceFlag(flags, 'type', Object.fromEntries(PICTURE_TYPES));
  if (named && asked && named !== asked) throw new UsageError(`--type ${flags.type} does not go with the name ${path}`);
  let type = named ?? asked;
  if (!type && (await isSpecialFile(path))) {
    type = quality || namesJpeg(String(flags.format ?? '')) ? 'jpeg' : 'png';
  }
  if (!type) throw new UsageError('name a file that ends in .png or .jpg, or - for standard output');
  if (quality && type === 'png') throw new UsageError('--quality is for a JPEG; a PNG loses nothing');
  const edits = {
    rotate: choiceFlag(flags, 'rotate', TURNS),
    flip: choiceFlag(flags, 'flip', FLIPS),
    stretch: flags.stretch === true,
  };
  return { path, type, quality, edits };
}

export const snapshot: Command = {
  usage: 'snapshot [device] photo.png|jpg',
  summary: 'Take a picture',
  flags: {
    output: { short: 'o', value: 'FILE', help: 'the file, in place of the argument; - is standard output' },
    ...cameraFlags,
    settle: { value: 'SECONDS', help: `how long exposure may settle; the default is ${SETTLE_SECONDS}` },
    quality: { short: 'q', value: '1-100', help: 'encode a JPEG at this quality' },
    rotate: { value: 'DEGREES', help: 'turn the picture clockwise by 90, 180 or 270' },
    flip: { value: 'WAY', help: 'mirror it, after any turn: horizontal or vertical' },
    stretch: { help: 'for a thermal or depth camera: map the values in use to black and white' },
    type: { value: 'png|jpg', help: 'the kind of picture, where the name does not tell; the default is png' },
  },
  async run(operands, flags) {
    const [name, path = ''] = deviceAndFile(operands, flags);
    const file = await pictureFile(path, flags);
    const camera = await cameraOptionsOf(flags);
    const settle = (secondsFlag(flags, 'settle', 0) ?? SETTLE_SECONDS) * 1000;
    await checkOutput(path, 'a picture is');
    const signal = interruption();
    await withDevice(name, (device) => takePicture(device, camera, file, { settle, signal }));
  },
};
