import { checkOptions, integer, optional } from '../../model/arguments.js';
import { periodOf, rateOf } from '../../model/fraction.js';
import { lowest } from '../../model/lowest.js';
import { isGreyFormat, pictureRank } from '../../model/picture-formats.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import type { Size } from '../../model/size.js';
import { orNull } from '../../sys/errors/error.js';
import { fourcc } from '../../uapi/videodev2/fourcc.js';
import { VIDIOC_TRY_FMT } from '../../uapi/videodev2/ioctls.js';
import { type Node, needsPipeline } from '../capability.js';
import { kindOf } from '../discovery/kind.js';
import { whereThePicturesAre } from '../discovery/siblings.js';
import { NOTHING_THERE } from '../enumerate.js';
import { checkPixelFormats, sendFormat } from '../formats/format.js';
import { listFrameSizes } from '../formats/format-list.js';
import { wrongNodeError } from '../streaming/failures.js';
import { lacksWriter } from '../streaming/loopback.js';
import { type CameraMode, formatsOf, nearestIn, type Offer, ratesOf, readOffer, sizesOf } from './offer.js';

/** What `chooseMode()` is asked for. Any part can be left out. */
export interface ModeRequest {
  width?: number;
  height?: number;
  fps?: number;
  /** The formats to choose from. The default is those that `v4l2-ffi/image` turns into a picture. */
  pixelFormats?: readonly string[];
  /** One format, as in a mode that was listed or chosen before. `pixelFormats` goes before it. */
  pixelFormat?: string;
}

/** Options for `frames()`, `snapshot()` and `share()`. */
export interface ChosenMode extends Size {
  pixelFormat: string;
  /** Left out where the driver tells no rate. */
  fps?: number;
}

/** How welcome each pixel format is, from the lowest number. `Infinity` rules one out. */
type FormatRank = (pixelFormat: string) => number;

/** Rates this close meet each other, as 29.97 and 30 do. */
const RATE_TOLERANCE = 0.002;
/** The shape of a picture where nothing suggests another. */
const USUAL_SIZE: Size = { width: 640, height: 480 };

/** A checked copy of a request. */
export function checkModeRequest(request: ModeRequest): ModeRequest {
  checkOptions<ModeRequest & Partial<CameraMode>>(request, 'The mode', [
    'width',
    'height',
    'fps',
    'pixelFormats',
    'pixelFormat',
    'rates',
  ]);
  return {
    width: optional(request.width, (value) => integer(value, 'width', 1)),
    height: optional(request.height, (value) => integer(value, 'height', 1)),
    fps: optional(request.fps, (fps) => rateOf(periodOf(fps))),
    pixelFormats: optional(request.pixelFormats ?? optional(request.pixelFormat, (code) => [code]), checkPixelFormats),
  };
}

/** Half as much and twice as much are equally far. Nothing is far from what was not asked for. */
const distance = (got: number, wanted = got): number => Math.abs(Math.log(got / wanted)) || 0;
const sizeDistance = (got: Size, wanted: Partial<Size>): number =>
  distance(got.width, wanted.width) + distance(got.height, wanted.height);

/** The sizes worth weighing. Where the driver has no list, it is asked about the very size that is wanted. */
async function candidateSizes(offer: Offer, pixelFormat: string, { width, height }: ModeRequest): Promise<Size[]> {
  const { channel, current } = offer;
  const sizes = await listFrameSizes(channel, fourcc(pixelFormat));
  const isListed = sizes.type === 'DISCRETE' && sizes.sizes.length > 0;
  if (isListed || (width ?? height) === undefined) return sizesOf(offer, pixelFormat, sizes);
  const shape = current?.width && current.height ? current : USUAL_SIZE;
  const scale = width === undefined ? (height as number) / shape.height : width / shape.width;
  const scaled = (side: number): number => Math.min(2 * Math.ceil((side * scale) / 2), 0xffff_fffe);
  const wanted = { width: width ?? scaled(shape.width), height: height ?? scaled(shape.height) };
  const size = sizes.type === 'DISCRETE' ? wanted : nearestIn(sizes, wanted);
  const trial = current && sendFormat(channel, VIDIOC_TRY_FMT, current, { pixelFormat, ...size });
  const tried = trial && (await orNull(trial, ...NOTHING_THERE, 'EBUSY'));
  // A driver may list a format that it does not take.
  if (tried) return tried.pixelFormat === pixelFormat ? [{ width: tried.width, height: tried.height }] : [];
  return sizes.type === 'DISCRETE' ? sizesOf(offer, pixelFormat, sizes) : [size];
}

/** How modes that are equally near in size are judged: by the first of these numbers, then by the second, and so on. Less is better. */
function faultsOf(
  mode: ChosenMode,
  request: ModeRequest,
  { listed, current }: Offer,
  hasPipeline: boolean,
  rank: FormatRank,
): number[] {
  const { pixelFormat, width, height, fps } = mode;
  const isCompressed =
    isJpegFormat(pixelFormat) ||
    listed.some((info) => info.pixelFormat === pixelFormat && info.flags.includes('COMPRESSED'));
  const isOtherFormat = Number(pixelFormat !== current?.pixelFormat);
  const rateDistance = request.fps === undefined ? 0 : distance(fps ?? Infinity, request.fps);
  const hasSize = (request.width ?? request.height) !== undefined;
  return [
    rateDistance < RATE_TOLERANCE ? 0 : rateDistance,
    // A media pipeline carries the one format that it was set up for.
    hasPipeline ? isOtherFormat : 0,
    request.pixelFormats ? Number(isCompressed) : rank(pixelFormat),
    request.pixelFormats?.indexOf(pixelFormat) ?? 0,
    hasSize ? -width * height : sizeDistance(mode, current ?? USUAL_SIZE),
    rateDistance,
    -(fps ?? 0),
    isOtherFormat,
  ];
}

async function noModeError(node: Node, offer: Offer | null, { pixelFormats }: ModeRequest): Promise<Error> {
  const { channel, capability } = node;
  const names = (codes: readonly string[]): string => codes.map((code) => code.trimEnd()).join(', ');
  const offered = offer && names(formatsOf(offer));
  let reason: string;
  if (!offered) {
    reason = `this ${kindOf(capability)} node has no video mode; ${await whereThePicturesAre(channel.handle.path)}`;
  } else if (pixelFormats) {
    reason = `this node has no mode in ${names(pixelFormats)}; it offers ${offered}`;
  } else {
    reason = `no picture can be made from this node's formats (${offered}); name one to get its frames as they are`;
  }
  return channel.error('EINVAL', reason, { ioctl: 'VIDIOC_ENUM_FMT' });
}

/** Each allowed format at each size that is worth weighing. */
async function candidates(offer: Offer, request: ModeRequest, rank: FormatRank): Promise<ChosenMode[]> {
  const suits = (code: string): boolean => request.pixelFormats?.includes(code) ?? rank(code) < Infinity;
  const modes: ChosenMode[] = [];
  for (const pixelFormat of formatsOf(offer, suits)) {
    for (const size of await candidateSizes(offer, pixelFormat, request)) modes.push({ pixelFormat, ...size });
  }
  if (modes.length > 0 || !offer.current || !suits(offer.current.pixelFormat)) return modes;
  const { pixelFormat, width, height } = offer.current;
  return [{ pixelFormat, width, height }];
}

/** Where no mode has the size asked for, a nearer size is not worth the colour, or more than half of the rate that can be had. */
function fairSubstitutes(modes: ChosenMode[], { fps }: ModeRequest, hasPipeline: boolean): ChosenMode[] {
  const inColour = hasPipeline ? [] : modes.filter(({ pixelFormat }) => !isGreyFormat(pixelFormat));
  const kept = inColour.length > 0 ? inColour : modes;
  if (fps === undefined) return kept;
  const reaches = (mode: ChosenMode, rate: number): boolean => (mode.fps ?? rate) >= rate * (1 - RATE_TOLERANCE);
  const attainable = Math.min(fps, Math.max(...kept.map((mode) => mode.fps ?? fps)));
  return kept.filter((mode) => reaches(mode, attainable / 2));
}

/** Only asks, so it is safe beside another program's stream. `rank` counts where the request names no formats. */
export async function chooseMode(
  node: Node,
  request: ModeRequest,
  rank: FormatRank = pictureRank,
): Promise<ChosenMode> {
  if (await lacksWriter(node)) throw await wrongNodeError(node, 'CAPTURE');
  const offer = await readOffer(node);
  if (!offer) throw await noModeError(node, offer, request);
  const all = await candidates(offer, request, rank);
  const exact = all.filter((mode) => sizeDistance(mode, request) === 0);
  for (const mode of exact.length > 0 ? exact : all) {
    const rates = await ratesOf(offer, mode.pixelFormat, mode, request.fps);
    if (rates.length > 0) mode.fps = lowest(rates, (rate) => [distance(rate, request.fps)]);
  }
  const hasPipeline = needsPipeline(node.capability);
  const modes = exact.length > 0 ? exact : fairSubstitutes(all, request, hasPipeline);
  const best = lowest(modes, (mode) => [
    sizeDistance(mode, request),
    ...faultsOf(mode, request, offer, hasPipeline, rank),
  ]);
  if (best) return best;
  throw await noModeError(node, offer, request);
}
