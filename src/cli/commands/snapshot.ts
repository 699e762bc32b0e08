import { randomUUID } from 'node:crypto';
import { access, constants, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { canConvert, isCompleteJpeg, toJpeg, toPng } from '../../image/index.js';
import type { Device, Frame, Size } from '../../index.js';
import { type Command, interruption, modeFlags, modeOf, numberFlag, UsageError } from '../command.js';
import { withDevice } from '../device.js';
import { deviceAndFile } from '../operands.js';
import { tell } from '../terminal.js';

const SETTLE_SECONDS = 1;
/** From a range of sizes, whose top is often far beyond the sensor. */
const RANGE_SIZE: Size = { width: 1920, height: 1080 };
const MAX_CUT_FRAMES = 30;

const isJpeg = (pixelFormat: string): boolean => pixelFormat === 'MJPG' || pixelFormat === 'JPEG';

type Mode = Partial<Size> & { pixelFormat: string };

async function largestSize(device: Device, pixelFormat: string, current: Size): Promise<Size> {
  const sizes = await device.frameSizes(pixelFormat);
  if (sizes.type === 'DISCRETE')
    return sizes.sizes.toSorted((a, b) => b.width * b.height - a.width * a.height)[0] ?? current;
  // The current size of a TV or HDMI input is that of its signal, and anything else would only be scaled.
  const followsSignal = (await device.standards.get()) !== null || (await device.dvTimings.get()) !== null;
  return followsSignal
    ? current
    : { width: Math.min(sizes.max.width, RANGE_SIZE.width), height: Math.min(sizes.max.height, RANGE_SIZE.height) };
}

/** The largest picture, in colour, in a format that becomes the file without sharp if there is one. */
async function chooseMode(device: Device, asked: Partial<Mode>, wantsJpeg: boolean): Promise<Mode> {
  const offered = (await device.formats()).map(({ pixelFormat }) => pixelFormat);
  const usable = asked.pixelFormat ? [asked.pixelFormat] : offered.filter((code) => isJpeg(code) || canConvert(code));
  if (usable.length === 0)
    throw new Error(`no picture can be made from this node's formats (${offered.join(', ') || 'none'})`);
  const direct = usable.filter((code) => isJpeg(code) === wantsJpeg);
  const current = await device.getFormat();
  let best = { pixelFormat: '', width: 0, height: 0, score: -Infinity };
  for (const pixelFormat of direct.length > 0 ? direct : usable) {
    const { width, height } = await largestSize(device, pixelFormat, current);
    const score = /^(GREY|Y\d)/.test(pixelFormat) ? -1 / (width * height) : width * height;
    if (score > best.score) best = { pixelFormat, width, height, score };
  }
  return { pixelFormat: best.pixelFormat, width: asked.width ?? best.width, height: asked.height ?? best.height };
}

async function takeFrame(device: Device, mode: Mode, settle: number, signal: AbortSignal): Promise<Frame> {
  let first: bigint | undefined;
  let cut = 0;
  for await (const frame of device.frames({ ...mode, signal })) {
    first ??= frame.timestamp;
    if (Number(frame.timestamp - first) / 1e9 < settle) continue;
    if (!isJpeg(frame.pixelFormat) || isCompleteJpeg(frame) || ++cut === MAX_CUT_FRAMES) return frame;
  }
  throw new Error('the stream ended before it gave a frame');
}

/** Writes beside the target and renames, so that the file is either the old one or the whole new one. */
async function replaceFile(path: string, bytes: Uint8Array): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const draft = join(dirname(target), `.${randomUUID()}.part`);
  try {
    await writeFile(draft, bytes, { flag: 'wx', flush: true });
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true });
    throw new Error(`cannot write ${path}: ${(error as Error).message.split(',')[0]}`);
  }
}

export const snapshot: Command = {
  usage: 'snapshot [device] photo.png|jpg',
  summary: 'Take a picture',
  flags: {
    ...modeFlags,
    settle: { value: 'SECONDS', help: `how long exposure may settle; the default is ${SETTLE_SECONDS}` },
  },
  async run(operands, flags) {
    const [name, path = ''] = deviceAndFile(operands, flags);
    if (!/\.(png|jpe?g)$/i.test(path)) throw new UsageError('name a file that ends in .png or .jpg');
    const wantsJpeg = !/\.png$/i.test(path);
    const asked = modeOf(flags);
    const settle = numberFlag(flags, 'settle', 0) ?? SETTLE_SECONDS;
    await access(dirname(path), constants.W_OK).catch(({ code }) => {
      throw new Error(
        `cannot write ${path}: its folder ${code === 'ENOENT' ? 'does not exist' : `is not writable (${code})`}`,
      );
    });
    const signal = interruption();
    await withDevice(name, async (device) => {
      const frame = await takeFrame(device, await chooseMode(device, asked, wantsJpeg), settle, signal);
      await replaceFile(path, await (wantsJpeg ? toJpeg(frame) : toPng(frame)));
      tell(`Saved ${path}: ${frame.width}x${frame.height}, from ${frame.pixelFormat.trimEnd()}`);
    });
  },
};
