import { extname } from 'node:path';
import { canConvert, jpegSize, type PictureOptions, toJpeg, toPng } from '../image/index.js';
import { type Device, type Frame, pixelFormatNamed, type SnapshotOptions } from '../index.js';
import { isStandardOutput, saveFile } from '../record/index.js';
import { type CameraOptions, readyCamera, tellIfUnmet } from './camera.js';
import { saveOptions } from './output.js';
import { tell } from './terminal.js';

export type PictureType = 'png' | 'jpeg';

/** By extension. */
export const PICTURE_TYPES: ReadonlyMap<string, PictureType> = new Map([
  ['png', 'png'],
  ['jpg', 'jpeg'],
  ['jpeg', 'jpeg'],
]);

export const pictureTypeOf = (path: string): PictureType | undefined =>
  PICTURE_TYPES.get(extname(path).slice(1).toLowerCase());

/** The file that is wanted. */
export interface PictureFile {
  readonly path: string;
  readonly type: PictureType;
  readonly quality?: number;
  readonly edits?: Pick<PictureOptions, 'rotate' | 'flip' | 'stretch'>;
}

export const namesJpeg = (text: string): boolean => pixelFormatNamed(text) === 'MJPG';
const canStretch = (pixelFormat: string): boolean => canConvert(pixelFormat) && /^(GREY|Y1\d|Z16)/.test(pixelFormat);

function encode(frame: Frame, { type, quality, edits }: PictureFile): Promise<Uint8Array> {
  return type === 'png' ? toPng(frame, edits) : toJpeg(frame, { ...edits, quality, reencode: quality !== undefined });
}

/** Takes a picture and saves it. Unless `camera` names a size or another purpose, it is the largest that there is. */
export async function takePicture(
  device: Device,
  camera: CameraOptions,
  file: PictureFile,
  options: Pick<SnapshotOptions, 'settle'> & { signal: AbortSignal },
): Promise<void> {
  const { type, quality, edits = {} } = file;
  const offered = (await device.formats()).map(({ pixelFormat }) => pixelFormat);
  const named = camera.pixelFormat && pixelFormatNamed(camera.pixelFormat, offered);
  if (named && !canConvert(named)) {
    const choices = offered.map((code) => code.trimEnd()).join(', ') || 'nothing';
    throw new Error(`no picture can be made from ${named.trimEnd()}; the device offers ${choices}`);
  }
  const ready = await readyCamera(device, {
    purpose: 'still',
    // The camera's own JPEG is saved as it is.
    preferJpeg: type === 'jpeg' && !quality && !Object.values(edits).some(Boolean),
    accepts: edits.stretch && offered.some(canStretch) ? canStretch : undefined,
    ...camera,
  });
  const frame = await ready.snapshot(options);
  await saveFile(file.path, await encode(frame, file), saveOptions(file.path, options.signal));
  const name = isStandardOutput(file.path) ? `a ${type.toUpperCase()} to standard output` : file.path;
  // A camera's JPEG can have another size than its format.
  const size = (namesJpeg(frame.pixelFormat) && jpegSize(frame.data)) || frame;
  const [width, height] = (edits.rotate ?? 0) % 180 ? [size.height, size.width] : [size.width, size.height];
  tell(`Saved ${name}: ${width}x${height}, from ${frame.pixelFormat.trimEnd()}`);
  tellIfUnmet({ ...camera, fps: undefined }, { ...frame, ...size });
}
