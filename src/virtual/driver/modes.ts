import { bufferTypesOf, isVideo } from '../../device/capability.js';
import { blankFormat } from '../../device/formats/format-codec.js';
import type { FrameIntervals } from '../../device/formats/format-list.js';
import type { StreamParams } from '../../device/formats/params.js';
import { planeLayout } from '../../image/layout.js';
import type { BufferType, Format, Fraction } from '../../model/format.js';
import { periodOrNull, rateOf } from '../../model/fraction.js';
import { hasQuirk } from '../../model/quirks.js';
import type { Size } from '../../model/size.js';
import type { Model } from '../description/model.js';
import { clamp } from './answers.js';
import { uncoveredArea, uvcPeriod } from './uvc/adjust.js';

type Listed = Model['formats'][number];

const DEFAULT_SIZE: Size = { width: 640, height: 480 };
const DEFAULT_FPS = 30;
const MAX_SIDE = 16384;

/**
 * The formats of USB cameras that cannot be drawn: the bits of a pixel in a row of the first plane, and in all planes.
 * Any other counts as 16, which is also what those cameras allow for a compressed frame.
 */
const BITS_PER_PIXEL = new Map<string, readonly [number, number?]>([
  ['CNF4', [4]],
  ['M420', [8, 12]],
  ['P010', [16, 24]],
  ['Y12I', [24]],
  ['Y16I', [32]],
  ['INZI', [32]],
]);

function nearest<T>(candidates: readonly T[], distance: (candidate: T) => number): T | undefined {
  return candidates.toSorted((a, b) => distance(a) - distance(b))[0];
}

const sideDistance = (size: Size, wanted: Size): number =>
  Math.abs(size.width - wanted.width) + Math.abs(size.height - wanted.height);

function nearestSize({ frameSizes }: Listed, wanted: Size, distance: typeof sideDistance): Size | undefined {
  if (frameSizes.type === 'DISCRETE') return nearest(frameSizes.sizes, (size) => distance(size, wanted));
  const fit = (side: keyof Size): number => {
    const [min, max, step] = [frameSizes.min[side], frameSizes.max[side], frameSizes.step[side] || 1];
    return min + Math.floor((clamp(wanted[side], min, max) - min) / step) * step;
  };
  return { width: fit('width'), height: fit('height') };
}

function nearestRate(offered: FrameIntervals, wanted: Fraction): Fraction | undefined {
  const isInside =
    offered.type !== 'DISCRETE' && rateOf(wanted) <= rateOf(offered.min) && rateOf(wanted) >= rateOf(offered.max);
  const candidates = offered.type === 'DISCRETE' ? offered.intervals : isInside ? [] : [offered.min, offered.max];
  const real = candidates.filter((candidate) => periodOrNull(candidate));
  return nearest(real, (candidate) => Math.abs(rateOf(candidate) - rateOf(wanted)));
}

function planesOf({ pixelFormat, flags, type }: Listed, { width, height }: Size): Format['planes'] {
  const isSane = Math.min(width, height) > 0 && Math.max(width, height) <= MAX_SIDE;
  const known = isSane ? planeLayout(pixelFormat, width, height) : undefined;
  if (known && (known.length === 1 || type.endsWith('_MPLANE'))) return known;
  const [rowBits, allBits = rowBits] = BITS_PER_PIXEL.get(pixelFormat) ?? [16];
  const bytesOf = (bits: number): number => Math.min(Math.floor(bits / 8), 0xffff_ffff);
  const stride = flags.includes('COMPRESSED') ? 0 : bytesOf(width * rowBits);
  return [{ stride, size: bytesOf(width * height * allBits) }];
}

/** The format and rate of each queue, and the nearest that the description allows to any that is asked for. */
export class Modes {
  readonly #model: Model;
  readonly #isUsb: boolean;
  readonly #formats = new Map<BufferType, Format>();
  readonly #describedRates: Map<BufferType, Fraction | null>;

  constructor(model: Model) {
    this.#model = model;
    this.#isUsb = hasQuirk(model.capability, 'isUsbWebcam');
    this.#describedRates = new Map(model.streamParams.map(({ type, timePerFrame }) => [type, timePerFrame]));
    for (const type of bufferTypesOf(model.capability)) {
      const described = model.currentFormats.find((format) => format.type === type);
      const blank: Format = { ...blankFormat(type), ...DEFAULT_SIZE, field: 'NONE', colorspace: 'SRGB' };
      if (described ?? this.listed(type)[0]) this.#formats.set(type, described ?? blank);
      if (this.#formats.has(type) && !described?.planes.length)
        this.#formats.set(type, this.adjust(described ?? blank));
    }
  }

  listed(type: BufferType): Listed[] {
    return this.#model.formats.filter((format) => format.type === type);
  }

  format(type: BufferType): Format | undefined {
    return this.#formats.get(type);
  }

  params(type: BufferType): StreamParams | undefined {
    return this.#model.streamParams.find((params) => params.type === type);
  }

  fps(type: BufferType): number {
    const period = this.params(type)?.timePerFrame;
    return period && periodOrNull(period) ? rateOf(period) : DEFAULT_FPS;
  }

  /** The nearest format to `wanted`, whose type must have a format. */
  adjust(wanted: Format): Format {
    const current = this.#formats.get(wanted.type) as Format;
    const choices = this.listed(wanted.type);
    const listed = choices.find(({ pixelFormat }) => pixelFormat === wanted.pixelFormat) ?? choices[0];
    if (!listed) return current;
    const { pixelFormat, type } = listed;
    if (!isVideo(type)) return { ...current, pixelFormat };
    // With no list of sizes, an output takes what it is given, and a capture has the size of its source.
    const free = { width: clamp(wanted.width, 1, MAX_SIDE), height: clamp(wanted.height, 1, MAX_SIDE) };
    const { width, height } =
      nearestSize(listed, wanted, this.#isUsb ? uncoveredArea : sideDistance) ??
      (type.includes('OUTPUT') ? free : current);
    const described = this.#model.currentFormats.find(
      (format) =>
        format.type === type &&
        format.pixelFormat === pixelFormat &&
        format.width === width &&
        format.height === height,
    );
    const planes = described?.planes.length ? described.planes : planesOf(listed, { width, height });
    return { ...current, pixelFormat, width, height, planes };
  }

  /** A USB camera goes to the default rate of the mode. Any other keeps as near as it can to the rate that it had. */
  setFormat(format: Format): void {
    const { type } = format;
    this.#formats.set(type, format);
    const period = this.params(type)?.timePerFrame;
    if (period) this.setPeriod(type, this.#isUsb ? (this.#defaultPeriod(type) ?? period) : period);
  }

  intervals(listed: Listed | undefined, { width, height }: Size): FrameIntervals | undefined {
    const sizes = listed?.frameSizes;
    if (sizes?.type === 'DISCRETE')
      return sizes.sizes.find((size) => size.width === width && size.height === height)?.frameIntervals;
    const isInside =
      sizes &&
      width >= sizes.min.width &&
      width <= sizes.max.width &&
      height >= sizes.min.height &&
      height <= sizes.max.height;
    return isInside ? sizes.frameIntervals : undefined;
  }

  /** Takes the nearest period that the current format has. But for a USB camera, a zero asks for the described one. */
  setPeriod(type: BufferType, period: Fraction): void {
    const params = this.params(type);
    if (!params?.capability.includes('TIMEPERFRAME') || !this.#formats.has(type)) return;
    const offered = this.#offered(type);
    const wanted = periodOrNull(period) ?? this.#describedRates.get(type);
    const chosen = this.#isUsb ? uvcPeriod(offered, period) : wanted && nearestRate(offered, wanted);
    params.timePerFrame = chosen ?? wanted ?? params.timePerFrame;
  }

  #offered(type: BufferType): FrameIntervals {
    const format = this.#formats.get(type) as Format;
    const listed = this.listed(type).find(({ pixelFormat }) => pixelFormat === format.pixelFormat);
    return this.intervals(listed, format) ?? { type: 'DISCRETE', intervals: [] };
  }

  #defaultPeriod(type: BufferType): Fraction | null | undefined {
    if (hasQuirk(this.#model.capability, 'defaultsTo30Fps')) return { numerator: 1, denominator: 30 };
    const offered = this.#offered(type);
    return (offered.type === 'DISCRETE' ? offered.intervals[0] : offered.min) ?? this.#describedRates.get(type);
  }
}
