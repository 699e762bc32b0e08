import { boolean, checkOptions, integer, optional } from '../../model/arguments.js';
import type { Rectangle, Size } from '../../model/size.js';
import { checkChoice, checkObject, checkSize, describeValue, MAX_SIDE } from '../checks.js';
import type { PictureOptions } from '../types.js';

/** The options that every function that makes a picture takes. */
export const PICTURE_OPTIONS = ['crop', 'rotate', 'flip', 'width', 'height', 'fit', 'background', 'stretch'] as const;

/** The levels of red, green and blue, each from 0 to 255. */
type Rgb = readonly [red: number, green: number, blue: number];

/** How a picture is turned: its rows and columns are exchanged first, and the result is then mirrored. */
export interface Orientation {
  readonly transposed: boolean;
  readonly mirroredAcross: boolean;
  readonly mirroredDown: boolean;
}

/** The way from a frame to a result of `width` by `height`. Scaling comes before turning, where there is less to do. */
export interface Plan extends Size, Orientation {
  /** The part of the frame that is read. */
  readonly window: Rectangle;
  /** The size that the window is scaled to, before it is turned. */
  readonly scaled: Size;
  /** Where that lies in the result. The rest has the colour of `background`. */
  readonly inset: Rectangle;
  readonly background: Rgb;
  readonly stretch: boolean;
}

/** Whether two things are equally wide and equally high. */
export const isSameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

const turned = ({ width, height }: Size, transposed: boolean): Size =>
  transposed ? { width: height, height: width } : { width, height };

function readCrop(crop: Rectangle | undefined, frame: Size): Rectangle {
  if (crop === undefined) return { left: 0, top: 0, width: frame.width, height: frame.height };
  checkObject('crop', crop);
  checkOptions(crop, 'crop', ['left', 'top', 'width', 'height']);
  const [left, top] = [integer(crop.left, 'crop.left', 0, MAX_SIDE), integer(crop.top, 'crop.top', 0, MAX_SIDE)];
  const width = integer(crop.width, 'crop.width', 1, MAX_SIDE);
  const height = integer(crop.height, 'crop.height', 1, MAX_SIDE);
  if (left + width > frame.width || top + height > frame.height) {
    const place = `${width}x${height} at left ${left}, top ${top}`;
    throw new RangeError(`The crop of ${place} reaches outside the ${frame.width}x${frame.height} picture`);
  }
  return { left, top, width, height };
}

function readOrientation({ rotate = 0, flip }: PictureOptions): Orientation {
  checkChoice('rotate', rotate, [0, 90, 180, 270]);
  if (flip !== undefined) checkChoice('flip', flip, ['horizontal', 'vertical']);
  return {
    transposed: rotate === 90 || rotate === 270,
    mirroredAcross: (rotate === 90 || rotate === 180) !== (flip === 'horizontal'),
    mirroredDown: (rotate === 180 || rotate === 270) !== (flip === 'vertical'),
  };
}

function readBackground(background: unknown = [0, 0, 0]): Rgb {
  if (!Array.isArray(background) || background.length !== 3) {
    const given = Array.isArray(background) ? `${background.length} values` : describeValue(background);
    throw new TypeError(`background must be [red, green, blue], not ${given}`);
  }
  const level = (index: number): number => integer(background[index], `background[${index}]`, 0, 255);
  return [level(0), level(1), level(2)];
}

const atWidth = (shape: Size, width: number): Size => ({
  width,
  height: Math.max(1, Math.round((width * shape.height) / shape.width)),
});
const atHeight = (shape: Size, height: number): Size => turned(atWidth(turned(shape, true), height), true);

function readSize(options: PictureOptions, shape: Size): Size {
  const width = optional(options.width, (value) => integer(value, 'width', 1, MAX_SIDE));
  const height = optional(options.height, (value) => integer(value, 'height', 1, MAX_SIDE));
  if (width && height) return { width, height };
  if (width) return atWidth(shape, width);
  return height ? atHeight(shape, height) : shape;
}

/** The largest rectangle of a shape that fits in `room`, in its middle. */
function centred(shape: Size, room: Size): Rectangle {
  const isWider = shape.width * room.height > room.width * shape.height;
  const { width, height } = isWider ? atWidth(shape, room.width) : atHeight(shape, room.height);
  return { left: (room.width - width) >> 1, top: (room.height - height) >> 1, width, height };
}

/** Finds in the frame a rectangle that is given in the turned crop. */
function turnBack(shown: Rectangle, crop: Rectangle, orientation: Orientation): Rectangle {
  const { transposed, mirroredAcross, mirroredDown } = orientation;
  const room = turned(crop, transposed);
  const across = mirroredAcross ? room.width - shown.left - shown.width : shown.left;
  const down = mirroredDown ? room.height - shown.top - shown.height : shown.top;
  const { width, height } = turned(shown, transposed);
  return {
    left: crop.left + (transposed ? down : across),
    top: crop.top + (transposed ? across : down),
    width,
    height,
  };
}

/** Checks the options against the size of a frame. It allocates no picture. */
export function planFor(frame: Size, options: PictureOptions): Plan {
  const crop = readCrop(options.crop, frame);
  const orientation = readOrientation(options);
  const shape = turned(crop, orientation.transposed);
  const size = readSize(options, shape);
  const { width, height } = size;
  checkSize(width, height);
  const { fit: wantedFit = 'cover' } = options;
  checkChoice('fit', wantedFit, ['cover', 'contain', 'fill']);
  // With one side, the other is rounded, which must not cost a row of the picture or add a bar.
  const fit = options.width && options.height ? wantedFit : 'fill';
  const window = fit === 'cover' ? turnBack(centred(size, shape), crop, orientation) : crop;
  const inset = fit === 'contain' ? centred(shape, size) : { left: 0, top: 0, width, height };
  const stretch = boolean(options.stretch, 'stretch');
  const background = readBackground(options.background);
  return {
    width,
    height,
    window,
    scaled: turned(inset, orientation.transposed),
    inset,
    background,
    stretch,
    ...orientation,
  };
}

/** Whether a plan gives the frame's own picture. */
export function changesNothing(plan: Plan, frame: Size): boolean {
  const { transposed, mirroredAcross, mirroredDown, stretch } = plan;
  const sizes = [plan, plan.window, plan.scaled];
  return !(transposed || mirroredAcross || mirroredDown || stretch) && sizes.every((size) => isSameSize(size, frame));
}

/** Whether a plan adds bars that are not a shade of grey. */
export function addsColour(plan: Plan): boolean {
  return !isSameSize(plan.inset, plan) && plan.background.some((level) => level !== plan.background[0]);
}

/** Takes a span of the `shown` pixels to whole ones of the `source` that they were scaled from. None shrinks to nothing. */
function scaleBack(start: number, length: number, shown: number, source: number): [start: number, length: number] {
  const edge = (at: number): number => (Math.max(0, Math.min(shown, at)) * source) / shown;
  const [from, to] = [edge(start), edge(start + length)];
  const [first, last] = [Math.round(from), Math.round(to)];
  return first === last && from < to ? [Math.floor((from + to) / 2), 1] : [first, last - first];
}

/** The part of the frame that a rectangle of the result shows. */
export function findInFrame(rectangle: Rectangle, plan: Plan): Rectangle {
  const { inset, window } = plan;
  const source = turned(window, plan.transposed);
  const [left, width] = scaleBack(rectangle.left - inset.left, rectangle.width, inset.width, source.width);
  const [top, height] = scaleBack(rectangle.top - inset.top, rectangle.height, inset.height, source.height);
  return turnBack({ left, top, width, height }, window, plan);
}
