// Takes one picture: which mode gives the best, and what kind of file it becomes.
import { canConvert, decodeJpeg, type PictureOptions, toJpeg, toPng } from '../../image/index.js';
import type { Device, Frame, ModeRequest, Size, SnapshotOptions } from '../../index.js';
import { isStandardOutput, saveFile } from '../../record/index.js';
import { tell } from '../terminal.js';
import { isJpeg } from './pixel-formats.js';
import { exactly, hasSize, meetsSize, offeredFormats, tellIfUnmet, type Wish } from './wish.js';

export type PictureType = 'png' | 'jpeg';

/** By extension. */
export const PICTURE_TYPES: ReadonlyMap<string, PictureType> = new Map([
  ['png', 'png'],
  ['jpg', 'jpeg'],
  ['jpeg', 'jpeg'],
]);

/** The file that is wanted. */
export interface PictureFile {
  readonly path: string;
  readonly type: PictureType;
  readonly quality?: number;
  readonly edits?: Pick<PictureOptions, 'rotate' | 'flip' | 'stretch'>;
}

/** From a range of sizes, whose top is often far beyond the sensor. */
const RANGE_SIZE: Size = { width: 1920, height: 1080 };

/** Whether a picture can be made from a pixel format. */
export const isPicture = (pixelFormat: string): boolean => isJpeg(pixelFormat) || canConvert(pixelFormat);

const isGrey = (pixelFormat: string): boolean => /^(GREY|Y1\d|Z16)/.test(pixelFormat);

function hasSharp(): boolean {
  try {
    return Boolean(import.meta.resolve('sharp'));
  } catch {
    return false;
  }
}

/** The formats that become the file by the shortest way: with no JPEG decoder, and if possible no encoder. */
async function directFormats(device: Device, { type, quality, edits = {} }: PictureFile): Promise<string[]> {
  const offered = await offeredFormats(device);
  const isUntouched = type === 'jpeg' && !quality && !Object.values(edits).some(Boolean);
  return offered.filter((code) => (isUntouched ? isJpeg(code) : canConvert(code) && (!edits.stretch || isGrey(code))));
}

/** The size of the best picture, in colour if there is a choice; none where the current size is the right one. */
export async function largestSize(device: Device, wish: Wish, file: PictureFile): Promise<Partial<Size>> {
  // A media pipeline carries the one format that it was set up for.
  if (device.capability.deviceCaps.includes('IO_MC')) return {};
  const direct = wish.pixelFormat ? [wish.pixelFormat] : await directFormats(device, file);
  const suits = (code: string): boolean =>
    direct.length > 0 ? direct.some((each) => each.trimEnd() === code.trimEnd()) : isPicture(code);
  const [best] = (await device.modes())
    .filter(({ pixelFormat }) => suits(pixelFormat))
    .sort((a, b) => +isGrey(a.pixelFormat) - +isGrey(b.pixelFormat) || b.width * b.height - a.width * a.height);
  if (!best) return {};
  if ((await device.frameSizes(best.pixelFormat)).type === 'DISCRETE')
    return { width: best.width, height: best.height };
  // The current size of a TV or HDMI input is that of its signal, and anything else would only be scaled.
  const followsSignal = (await device.standards.get()) !== null || (await device.dvTimings.get()) !== null;
  return followsSignal ? {} : RANGE_SIZE;
}

/** The library's choice, unless a format that needs no sharp does as well, or sharp is not there. */
async function pictureMode(device: Device, wish: Wish, file: PictureFile): Promise<SnapshotOptions> {
  const { width, height, fps, pixelFormat } = wish;
  const choose = async (pixelFormats?: ModeRequest['pixelFormats']): Promise<Size & { pixelFormat: string }> => {
    const mode = await device.chooseMode({ width, height, fps, pixelFormats });
    return { ...mode, ...(fps === undefined && { fps }) };
  };
  if (pixelFormat) return choose([pixelFormat]);
  const best = await choose();
  const direct = await directFormats(device, file);
  const isPiped = device.capability.deviceCaps.includes('IO_MC');
  if (isPiped || direct.length === 0 || direct.includes(best.pixelFormat)) return best;
  const other = await choose(direct);
  return !hasSize(wish) || meetsSize(other, best) || file.edits?.stretch || !hasSharp() ? other : best;
}

async function encode(frame: Frame, { type, quality, edits }: PictureFile): Promise<Uint8Array> {
  if (type === 'png') return toPng(frame, edits);
  // A JPEG frame would otherwise keep the quality that the camera gave it.
  const source = quality && isJpeg(frame.pixelFormat) ? { ...(await decodeJpeg(frame)), pixelFormat: 'XB24' } : frame;
  return toJpeg(source, { ...edits, quality });
}

/** Takes a picture in the mode nearest to `wish`, or else to `size`, and saves it. */
export async function takePicture(
  device: Device,
  wish: Wish,
  file: PictureFile,
  { size, ...options }: { size?: Partial<Size>; settle?: number; exact?: boolean; signal: AbortSignal },
): Promise<void> {
  const { pixelFormat } = wish;
  if (pixelFormat && !isPicture(pixelFormat)) {
    const offered = (await offeredFormats(device)).map((code) => code.trimEnd()).join(', ');
    throw new Error(`no picture can be made from ${pixelFormat.trimEnd()}; the device offers ${offered || 'nothing'}`);
  }
  const mode = await pictureMode(device, { ...wish, ...size }, file);
  const frame = await device.snapshot({ ...mode, ...(options.exact && exactly(wish)), ...options });
  await saveFile(file.path, await encode(frame, file), { signal: options.signal });
  const name = isStandardOutput(file.path) ? `a ${file.type.toUpperCase()} to standard output` : file.path;
  const [width, height] = (file.edits?.rotate ?? 0) % 180 ? [frame.height, frame.width] : [frame.width, frame.height];
  tell(`Saved ${name}: ${width}x${height}, from ${frame.pixelFormat.trimEnd()}`);
  tellIfUnmet({ ...wish, fps: undefined }, frame);
}
