// What a TV or HDMI signal adds to a format: the shape of a pixel, and the order of the fields.
import { bufferTypes, type Format, type Fraction, type Scan } from '../../model/format.js';
import { lowestTerms } from '../../model/fraction.js';
import type { Size } from '../../model/size.js';
import type { Channel } from '../../sys/channel.js';
import { hasCode, V4L2Error } from '../../sys/errors/error.js';
import { VIDIOC_CROPCAP, VIDIOC_G_DV_TIMINGS } from '../../uapi/videodev2/ioctls.js';
import { V4L2_STD_525_60, V4L2_STD_625_50 } from '../../uapi/videodev2/standards.js';
import { getSelection } from '../formats/selection.js';
import { decodeTimings } from '../signals/dv-timings.js';
import { getStandard } from '../signals/standards.js';

/** A signal's whole picture as it is sampled, before any cropping or scaling. */
interface Raster extends Size {
  readonly pixelAspect: Fraction;
}

const SQUARE = { numerator: 1, denominator: 1 };
/** The visible lines of each system, and the shape of its pixels when sampled by ITU-R BT.601. */
const LINES_525 = { height: 480, pixelAspect: { numerator: 10, denominator: 11 } };
const LINES_625 = { height: 576, pixelAspect: { numerator: 59, denominator: 54 } };
const BT601_WIDTHS = [720, 704];

/** A stream must not fail over a question that its driver cannot answer. */
function ifAnswered<T>(call: Promise<T>): Promise<T | null> {
  return call.catch((error) => {
    if (error instanceof V4L2Error && !hasCode(error, 'ENODEV', 'EBADF')) return null;
    throw error;
  });
}

/** A TV picture is 4:3. A width that BT.601 gives, or a part of one, also holds a little of the blanking. */
function analogRaster(is525: boolean, sampledWidth: number): Raster {
  const system = is525 ? LINES_525 : LINES_625;
  const width = BT601_WIDTHS.find((each) => each % sampledWidth === 0);
  if (width) return { ...system, width };
  const { height } = system;
  return { width: sampledWidth, height, pixelAspect: { numerator: height * 4, denominator: sampledWidth * 3 } };
}

async function digitalRaster(channel: Channel): Promise<Raster | null> {
  const answer = await ifAnswered(channel.call(VIDIOC_G_DV_TIMINGS));
  if (!answer) return null;
  const { width, height, flags, pictureAspect } = decodeTimings(answer);
  const stated = { numerator: pictureAspect.numerator * height, denominator: pictureAspect.denominator * width };
  return { width, height, pixelAspect: flags.includes('HAS_PICTURE_ASPECT') ? stated : SQUARE };
}

/** Undefined unless the input has a TV standard or digital timings. */
export async function readScan(channel: Channel, format: Format): Promise<Scan | undefined> {
  if (!format.type.startsWith('VIDEO_CAPTURE')) return undefined;
  const standard = (await ifAnswered(getStandard(channel))) ?? 0n;
  const is525 = (standard & V4L2_STD_525_60) !== 0n;
  // A driver that claims both systems at once, as v4l2loopback does, has no signal to go by.
  const isAnalog = is525 !== ((standard & V4L2_STD_625_50) !== 0n);
  const digital = isAnalog ? null : await digitalRaster(channel);
  if (!isAnalog && !digital) return undefined;

  const limits = await ifAnswered(channel.call(VIDIOC_CROPCAP, { type: bufferTypes.value(format.type, 'type') }));
  const raster = digital ?? analogRaster(is525, limits?.defrect.width || format.width);
  // The kernel gives height over width, and 1/1 for a driver that does not say.
  const { numerator: high, denominator: wide } = limits?.pixelaspect ?? SQUARE;
  const sampled = high === wide ? raster.pixelAspect : { numerator: wide, denominator: high };
  const taken = (await ifAnswered(getSelection(channel, format.type, 'CROP'))) ?? raster;
  const placed = (await ifAnswered(getSelection(channel, format.type, 'COMPOSE'))) ?? format;
  const numerator = sampled.numerator * taken.width * placed.height;
  const denominator = sampled.denominator * taken.height * placed.width;
  return {
    ...(numerator > 0 && denominator > 0 && { pixelAspect: lowestTerms({ numerator, denominator }) }),
    ...(isAnalog && format.field === 'INTERLACED' && { firstField: is525 ? 'BOTTOM' : 'TOP' }),
  };
}
