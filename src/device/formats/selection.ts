import { checkOptions, integer } from '../../model/arguments.js';
import { type BufferType, bufferTypes } from '../../model/format.js';
import type { Rectangle } from '../../model/size.js';
import type { Channel } from '../../sys/channel.js';
import { orNull } from '../../sys/errors/error.js';
import { type NameOf, namesOf } from '../../uapi/names.js';
import { VIDIOC_G_SELECTION, VIDIOC_S_SELECTION } from '../../uapi/videodev2/ioctls.js';
import * as uapi from '../../uapi/videodev2/selection.js';
import type { Node } from '../capability.js';
import { NOTHING_THERE } from '../enumerate.js';

export const selectionTargets = namesOf(uapi, 'V4L2_SEL_TGT_', 'CROP_ACTIVE', 'COMPOSE_ACTIVE');
export const selectionFlags = namesOf(uapi, 'V4L2_SEL_FLAG_');

/** `'CROP'` is the part of the source that is taken, and `'COMPOSE'` is where it goes. The rest are their limits. */
export type SelectionTarget = NameOf<typeof selectionTargets>;

/** Options of `selection.set()`. */
export interface SelectionOptions {
  type?: BufferType;
  /** `'GE'` forbids the driver to shrink the rectangle, and `'LE'` to grow it. */
  flags?: readonly NameOf<typeof selectionFlags>[];
}

export async function getSelection(
  channel: Channel,
  type: BufferType,
  target: SelectionTarget,
): Promise<Rectangle | null> {
  const query = { type: bufferTypes.value(type, 'type'), target: selectionTargets.value(target, 'target') };
  return (await orNull(channel.call(VIDIOC_G_SELECTION, query), ...NOTHING_THERE))?.r ?? null;
}

/** A checked copy of a rectangle. */
export function checkRectangle(rectangle: Rectangle): Rectangle {
  checkOptions(rectangle, 'The rectangle', ['left', 'top', 'width', 'height']);
  const coordinate = (key: 'left' | 'top'): number => integer(rectangle[key], key, -(2 ** 31), 2 ** 31 - 1);
  const [width, height] = [integer(rectangle.width, 'width'), integer(rectangle.height, 'height')];
  return { left: coordinate('left'), top: coordinate('top'), width, height };
}

/** Cropping and composing. */
export class SelectionRectangles {
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  /** Null where the current input has no such rectangle. */
  get(target: SelectionTarget, type?: BufferType): Promise<Rectangle | null> {
    return this.#node.channel.turn(() => getSelection(this.#node.channel, this.#node.requireType(type), target));
  }

  /** Resolves to the rectangle that the driver chose. The format's size may change with it. */
  async set(target: 'CROP' | 'COMPOSE', rectangle: Rectangle, options: SelectionOptions = {}): Promise<Rectangle> {
    const r = checkRectangle(rectangle);
    checkOptions(options, 'The options', ['type', 'flags']);
    const selection = {
      type: bufferTypes.value(this.#node.requireType(options.type), 'type'),
      target: selectionTargets.value(target, 'target'),
      flags: selectionFlags.bits(options.flags ?? [], 'flags'),
      r,
    };
    return this.#node.channel.turn(async () => (await this.#node.channel.call(VIDIOC_S_SELECTION, selection)).r);
  }
}
