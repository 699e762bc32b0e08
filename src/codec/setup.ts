import { getFormat, sendFormat } from '../device/formats/format.js';
import { blankFormat } from '../device/formats/format-codec.js';
import { listFormats } from '../device/formats/format-list.js';
import { getSelection, selectionTargets } from '../device/formats/selection.js';
import { type BufferType, bufferTypes, type Format } from '../model/format.js';
import { checkPixelFormat } from '../model/format-names.js';
import { type Size, sizeText } from '../model/size.js';
import { show } from '../schema/misfit.js';
import type { Channel } from '../sys/channel.js';
import { orNull } from '../sys/errors/error.js';
import { V4L2_CID_MIN_BUFFERS_FOR_CAPTURE, V4L2_CID_MIN_BUFFERS_FOR_OUTPUT } from '../uapi/v4l2-controls/user.js';
import { VIDIOC_G_CTRL, VIDIOC_S_FMT, VIDIOC_S_SELECTION } from '../uapi/videodev2/ioctls.js';
import { codesOf } from './node.js';

/** The codes with which a driver says that it lacks a request or a control. */
export const UNSUPPORTED = ['EINVAL', 'ENOTTY'];

/** A checked four-character code, spelt as drivers give it. */
export function checkCode(code: unknown, what: string, example: string): string {
  if (typeof code === 'string') return checkPixelFormat(code);
  throw new TypeError(`${what} must be a four-character code such as '${example}', not ${show(code)}`);
}

/** Fails unless the queue lists a format. What one queue lists can depend on the format of the other. */
export async function checkListed(channel: Channel, type: BufferType, code: string): Promise<void> {
  const listed = codesOf(await listFormats(channel, type));
  if (listed.includes(code)) return;
  const verb = type.includes('OUTPUT') ? 'takes' : 'gives';
  const reason = `asked for ${code.trimEnd()}, but the device ${verb} ${listed.map((each) => each.trimEnd()).join(', ')}`;
  throw channel.error('EINVAL', reason, { ioctl: 'VIDIOC_S_FMT' });
}

/** Sets a queue's format, on top of `base`, and fails unless it gets its pixel format. */
export async function setQueueFormat(
  channel: Channel,
  type: BufferType,
  wanted: Partial<Format> & Pick<Format, 'pixelFormat'>,
  base: Format = { ...blankFormat(type), field: 'NONE' },
): Promise<Format> {
  await checkListed(channel, type, wanted.pixelFormat);
  await sendFormat(channel, VIDIOC_S_FMT, base, wanted);
  // s5p-mfc leaves parts of its answer out.
  const format = await getFormat(channel, type);
  if (format.pixelFormat === wanted.pixelFormat) return format;
  const reason = `asked for ${wanted.pixelFormat} but the driver chose ${format.pixelFormat}`;
  throw channel.error('EINVAL', reason, { ioctl: 'VIDIOC_S_FMT' });
}

/** Tells the driver which part of a padded buffer is the picture, and gives the size that it will work on. */
export async function selectVisible(channel: Channel, format: Format, { width, height }: Size): Promise<Size> {
  if (format.width < width || format.height < height) return format;
  const target = format.type.includes('OUTPUT') ? 'CROP' : 'COMPOSE';
  const selection = {
    type: bufferTypes.value(format.type, 'type'),
    target: selectionTargets.value(target, 'target'),
    r: { left: 0, top: 0, width, height },
  };
  const chosen = await orNull(channel.call(VIDIOC_S_SELECTION, selection), ...UNSUPPORTED, 'ENODATA', 'ERANGE');
  return chosen?.r ?? (await getSelection(channel, format.type, target)) ?? format;
}

export function checkSizeChosen(channel: Channel, format: Format, asked: Size, chosen: Size): void {
  if (sizeText(asked) === sizeText(chosen)) return;
  const verb = format.type.includes('OUTPUT') ? 'take' : 'give';
  throw new RangeError(
    `${channel.handle.path} cannot ${verb} ${sizeText(asked)} ${format.pixelFormat.trimEnd()}; ` +
      `the nearest size that it has is ${sizeText(chosen)}`,
  );
}

/** How many buffers of a queue the driver may keep to itself, for reference and for reordering. */
export async function leastBuffers(channel: Channel, type: BufferType): Promise<number> {
  const id = type.includes('OUTPUT') ? V4L2_CID_MIN_BUFFERS_FOR_OUTPUT : V4L2_CID_MIN_BUFFERS_FOR_CAPTURE;
  return (await orNull(channel.call(VIDIOC_G_CTRL, { id }), ...UNSUPPORTED))?.value ?? 1;
}

/** Buffers beyond a driver's least, so that it has work while the process holds one. */
const SPARE_BUFFERS = 2;

export const enoughBuffers = (wanted: number, least: number): number =>
  Math.max(wanted, least > 1 ? least + SPARE_BUFFERS : 1);
