// A small description can stand for a huge device. These bounds keep opening and listing any within 300 MB.
import type { Control } from '../../device/controls/model.js';
import { capacityOf, MAX_BYTES, MAX_WEIGHT, weightOf } from '../../device/controls/values.js';
import type { DescribedFormat } from '../../device/descriptions/description.js';
import { MAX_JSON_BYTES } from '../../model/json-text.js';

const MAX_MODES = 1 << 16;

const sum = <T>(items: readonly T[], amount: (item: T) => number): number =>
  items.reduce((total, item) => total + amount(item), 0);

/** An object can use one part many times, or hold itself. It may be no larger than a file could be. */
export function checkSize(description: unknown): void {
  let bytes = 0;
  for (const waiting = [description]; waiting.length > 0; ) {
    const part = waiting.pop();
    if (typeof part === 'string') bytes += part.length;
    if (typeof part === 'object' && part !== null) {
      const members: unknown[] = Array.isArray(part) ? part : Object.entries(part).flat();
      bytes += members.length * 2;
      if (bytes <= MAX_JSON_BYTES) for (const member of members) if (typeof member !== 'number') waiting.push(member);
    }
    if (bytes > MAX_JSON_BYTES) throw new RangeError(`it is larger than the limit of ${MAX_JSON_BYTES / 2 ** 20} MiB`);
  }
}

export function checkControlTotals(controls: Pick<Control, 'type' | 'dimensions' | 'elementSize'>[]): void {
  if (sum(controls, (control) => capacityOf(control) * control.elementSize) > MAX_BYTES)
    throw new RangeError(`controls hold more than ${MAX_BYTES} bytes in all`);
  if (sum(controls, weightOf) > MAX_WEIGHT)
    throw new RangeError(`controls hold more than ${MAX_WEIGHT} numbers in all, where each row counts as 8`);
}

/** A format or size that is listed again is answered as the first, so it counts as much again. */
export function checkModeTotal(formats: Pick<DescribedFormat, 'pixelFormat' | 'frameSizes'>[]): void {
  const sumAsFirst = <T>(items: readonly T[], keyOf: (item: T) => string, amount: (item: T) => number): number => {
    const first = new Map<string, number>();
    for (const item of items) if (!first.has(keyOf(item))) first.set(keyOf(item), amount(item));
    return sum(items, (item) => first.get(keyOf(item)) as number);
  };
  const modesOf = ({ frameSizes }: (typeof formats)[number]): number =>
    sumAsFirst(
      frameSizes.type === 'DISCRETE' ? frameSizes.sizes : [{ ...frameSizes.max, ...frameSizes }],
      ({ width, height }) => `${width}x${height}`,
      ({ frameIntervals }) => 1 + (frameIntervals.type === 'DISCRETE' ? frameIntervals.intervals.length : 1),
    );
  if (sumAsFirst(formats, ({ pixelFormat }) => pixelFormat, modesOf) > MAX_MODES)
    throw new RangeError(`formats list more than ${MAX_MODES} sizes and intervals in all`);
}
