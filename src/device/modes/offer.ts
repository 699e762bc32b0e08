import type { BufferType, Format, Fraction } from '../../model/format.js';
import { periodOrNull, rateOf } from '../../model/fraction.js';
import type { Size, SteppedRange } from '../../model/size.js';
import type { Channel } from '../../sys/channel.js';
import { orNull } from '../../sys/errors/error.js';
import { fourcc } from '../../uapi/videodev2/fourcc.js';
import { isVideo, type Node } from '../capability.js';
import { NOTHING_THERE } from '../enumerate.js';
import { getFormat } from '../formats/format.js';
import { type FrameSizes, listFormats, listFrameIntervals, listFrameSizes } from '../formats/format-list.js';
import { getParams, type StreamParams } from '../formats/params.js';
import { typeNow } from '../streaming/loopback.js';

/** A pixel format at one size. */
export interface CameraMode extends Size {
  pixelFormat: string;
  /** Frames a second, fastest first. Empty where the driver does not tell. */
  rates: number[];
}

/** What a video node is set to, and the formats that it lists. */
export interface Offer {
  readonly channel: Channel;
  readonly type: BufferType;
  readonly listed: readonly { pixelFormat: string; flags: readonly string[] }[];
  /** Null on a node that has no format yet, such as a loopback without a writer. */
  readonly current: Format | null;
  readonly params: StreamParams | null;
}

const COMMON_SIZES: readonly Size[] = (
  [
    [160, 120],
    [320, 240],
    [640, 360],
    [640, 480],
    [800, 600],
    [1024, 768],
    [1280, 720],
    [1280, 960],
    [1920, 1080],
    [2560, 1440],
    [3840, 2160],
  ] as const
).map(([width, height]) => ({ width, height }));

const COMMON_RATES = [120, 90, 60, 50, 30, 25, 24, 20, 15, 10, 5];
/** USB cameras count periods in units of 100 ns, so their steps miss a round rate by a hair. */
const PERIOD_TOLERANCE = 1e-4;

const isSame = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

/** Null for a node that carries no video. */
export async function readOffer(node: Node): Promise<Offer | null> {
  const { channel } = node;
  const type = await typeNow(node, undefined);
  if (!type || !isVideo(type)) return null;
  return {
    channel,
    type,
    listed: await listFormats(channel, type),
    current: await orNull(getFormat(channel, type), ...NOTHING_THERE),
    params: await orNull(getParams(channel, type), ...NOTHING_THERE),
  };
}

/** The listed formats that `suits`, or else the current one, since some drivers stream a format that they do not list. */
export function formatsOf({ listed, current }: Offer, suits: (pixelFormat: string) => boolean = () => true): string[] {
  const found = [...new Set(listed.map(({ pixelFormat }) => pixelFormat))].filter(suits);
  return found.length === 0 && current && suits(current.pixelFormat) ? [current.pixelFormat] : found;
}

/** The size in a range that is nearest to `size`. */
export function nearestIn({ min, max, step }: SteppedRange<Size>, size: Size): Size {
  const along = (side: keyof Size): number => {
    const stride = step[side] || 1;
    const steps = Math.min(Math.round((size[side] - min[side]) / stride), Math.floor((max[side] - min[side]) / stride));
    return min[side] + Math.max(0, steps) * stride;
  };
  return { width: along('width'), height: along('height') };
}

/** The sizes that stand for a format: its list; or the current size, and for a range the common ones inside it. */
export function sizesOf({ current }: Offer, pixelFormat: string, sizes: FrameSizes): Size[] {
  const now = current ? [{ width: current.width, height: current.height }] : [];
  if (sizes.type === 'DISCRETE') return sizes.sizes.length > 0 ? sizes.sizes : now;
  const own = pixelFormat === current?.pixelFormat ? now : now.map((size) => nearestIn(sizes, size));
  const common = COMMON_SIZES.filter(
    (size) => isSame(size, nearestIn(sizes, size)) && !own.some((other) => isSame(size, other)),
  );
  return own.length + common.length > 0 ? [...own, ...common] : [sizes.max];
}

/** The ends of a range of periods as rates, and those of `others` that it has. An end of zero is no limit. */
function ratesIn({ type, min, max, step }: SteppedRange<Fraction>, others: readonly number[]): number[] {
  const [fastest, slowest, stepRate] = [min, max, step].map((period) => periodOrNull(period) && rateOf(period));
  const isOnStep = (rate: number): boolean => {
    if (type === 'CONTINUOUS' || !fastest || !stepRate) return true;
    const steps = (1 / rate - 1 / fastest) * stepRate;
    return (Math.abs(steps - Math.round(steps)) / stepRate) * rate < PERIOD_TOLERANCE;
  };
  const inside = others.filter((rate) => rate <= (fastest ?? Infinity) && rate >= (slowest ?? 0) && isOnStep(rate));
  return [fastest, slowest, ...inside].filter((rate) => typeof rate === 'number');
}

/**
 * The rates of a mode, fastest first. A range gives its ends, and `wanted` and the common rates where it has them. A
 * driver that lists none is taken to give the rate that it has now, and `wanted` if its rate can be set.
 */
export async function ratesOf(offer: Offer, pixelFormat: string, size: Size, wanted?: number): Promise<number[]> {
  const found = await listFrameIntervals(offer.channel, fourcc(pixelFormat), size);
  const extra = wanted === undefined ? [] : [wanted];
  let rates: number[];
  if (found.type !== 'DISCRETE') {
    rates = ratesIn(found, [...COMMON_RATES, ...extra]);
  } else if (found.intervals.length > 0) {
    rates = found.intervals.map(rateOf);
  } else {
    const { timePerFrame, capability } = offer.params ?? {};
    rates = [...(timePerFrame ? [rateOf(timePerFrame)] : []), ...(capability?.includes('TIMEPERFRAME') ? extra : [])];
  }
  return [...new Set(rates)].sort((a, b) => b - a);
}

export async function listModes(node: Node): Promise<CameraMode[]> {
  const offer = await readOffer(node);
  if (!offer) return [];
  const modes: CameraMode[] = [];
  for (const pixelFormat of formatsOf(offer)) {
    for (const size of sizesOf(offer, pixelFormat, await listFrameSizes(offer.channel, fourcc(pixelFormat)))) {
      modes.push({ pixelFormat, ...size, rates: await ratesOf(offer, pixelFormat, size) });
    }
  }
  return modes;
}
