// What the flags ask of a camera, and how the camera's answer differs from it.
import type { Device, Format, Size } from '../../index.js';
import { type Flags, UsageError } from '../command.js';
import { tell } from '../terminal.js';
import { rateFlag, sizeFlag } from '../values.js';
import { pixelFormatNamed } from './pixel-formats.js';

export const wishFlags = {
  size: { short: 's', value: 'WxH', help: 'the size, such as 1280x720 or 720p' },
  format: { short: 'f', value: 'NAME', help: 'the pixel format, such as YUYV, mjpeg or yuyv422' },
  input: { short: 'i', value: 'INPUT', help: "a capture card's input, by number or name" },
};

/** Any part may be left out. */
export interface Wish extends Partial<Size> {
  readonly fps?: number;
  readonly pixelFormat?: string;
  readonly input?: string;
}

/** Rates this close pass for each other, as 29.97 and 30 do. */
const RATE_TOLERANCE = 0.002;

export function wishOf(flags: Flags): Wish {
  const { format: pixelFormat, input } = flags as Record<string, string | undefined>;
  if (pixelFormat !== undefined && pixelFormatNamed(pixelFormat) === undefined) {
    throw new UsageError(`--format must be a code like YUYV or a name like mjpeg, not '${pixelFormat}'`);
  }
  return { ...sizeFlag(flags, 'size'), fps: rateFlag(flags, 'fps'), pixelFormat, input };
}

export const hasSize = ({ width, height }: Wish): boolean => (width ?? height) !== undefined;

/** Selects an input by its index, its name in any case, or a part of the name that only it has. */
export async function selectInput(device: Device, text: string): Promise<void> {
  const inputs = await device.inputs();
  const lower = text.toLowerCase();
  const exact = /^\d+$/.test(text)
    ? inputs.filter(({ index }) => index === Number(text))
    : inputs.filter(({ name }) => name.toLowerCase() === lower).slice(0, 1);
  const isPart = exact.length === 0 && /\D/.test(text);
  const [found, rival] = isPart ? inputs.filter(({ name }) => name.toLowerCase().includes(lower)) : exact;
  if (!found || rival) {
    const choices = inputs.map(({ index, name }) => `${index} (${name})`).join(', ') || 'none';
    throw new Error(`${rival ? 'several inputs match' : 'there is no input'} '${text}'; the device has ${choices}`);
  }
  // Selecting an input resets the format on some cards.
  if (found.index !== (await device.getInput())) await device.setInput(found.index);
}

/** The codes that a node lists. */
export async function offeredFormats(device: Device): Promise<string[]> {
  return (await device.formats()).map(({ pixelFormat }) => pixelFormat);
}

/** Selects the input, on which the formats depend, and gives the wish with its format as the driver spells it. */
export async function prepare(device: Device, wish: Wish): Promise<Wish> {
  if (wish.input !== undefined) await selectInput(device, wish.input);
  if (wish.pixelFormat === undefined) return wish;
  return { ...wish, pixelFormat: pixelFormatNamed(wish.pixelFormat, await offeredFormats(device)) };
}

export function meetsSize(got: Partial<Size>, { width = got.width, height = got.height }: Wish): boolean {
  return width === got.width && height === got.height;
}

/** Such as `YUYV 1280x720 at 30 fps`, with only the parts that are there. */
export function modeText({ pixelFormat, width, height, fps }: Wish): string {
  const size = width ? `${width}x${height}` : height && `${height}p`;
  const picture = [pixelFormat?.trimEnd(), size].filter(Boolean).join(' ');
  return [picture, fps && `${Number(fps.toFixed(3))} fps`].filter(Boolean).join(' at ');
}

/** Says so if the size or the rate is not the one that was asked for. */
export function tellIfUnmet(wish: Wish, format: Pick<Format, 'width' | 'height'>, fps?: number | null): void {
  const meetsRate = wish.fps === undefined || Math.abs((fps ?? 0) / wish.fps - 1) < RATE_TOLERANCE;
  if (meetsRate && meetsSize(format, wish)) return;
  tell(`No mode gives ${modeText(wish)}, so this is the nearest. \`v4l2 modes\` lists them.`);
}

/** The size and rate as they were asked for, to lay over a chosen mode so that the driver's refusal names them. */
export function exactly({ width, height, fps }: Wish): Partial<Size> & { fps?: number } {
  return { ...(width && { width }), ...(height && { height }), fps };
}
