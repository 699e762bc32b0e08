// The settings to try at a source pad, best first. The driver's lists are read only if the first will not do.
import { sameSize } from '../../device/graph/agreement.js';
import type { PadCalls } from '../pads.js';
import type { PadSetting } from './settings.js';
import { byFitnessFor, nearestIn } from './sizes.js';

/** A setting as it is, and then in each other code that its pad has. */
export async function* inEachCode(calls: PadCalls, first: PadSetting): AsyncGenerator<PadSetting> {
  yield first;
  for (const code of await calls.codes()) {
    if (code !== first.format.code) yield { ...first, format: { ...first.format, code } };
  }
}

/** A sensor's modes: those of the very size that is wanted, and then the others. */
export async function* sensorChoices(calls: PadCalls, wanted: PadSetting): AsyncGenerator<PadSetting> {
  const others: PadSetting[] = [];
  for await (const choice of inEachCode(calls, wanted)) {
    const sizes = (await calls.sizes(choice.format.code)).map((span) => nearestIn(span, wanted.format));
    if (sizes.length === 0) yield choice;
    for (const size of sizes) {
      if (sameSize(size, wanted.format)) yield choice;
      else others.push({ ...choice, format: { ...choice.format, ...size } });
    }
  }
  const compare = byFitnessFor(wanted.format);
  yield* others.sort((a, b) => compare(a.format, b.format));
}
