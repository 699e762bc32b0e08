// Holds the vector kernels to the reference, on the host and on each processor that the guests emulate.
import assert from 'node:assert/strict';
import { toGrey, toRgb, toRgba } from '../../src/image/index.js';
import { toFormat } from '../../src/image/reformat.js';
import { assertClose, byReference, withoutLibyuv } from './images.js';

export const CONVERSIONS = [toRgba, toRgb, toGrey];

const GUARD = 80;

/** Converts both ways, into memory at `offset` whose surroundings must stay as they were. */
export function assertWithinOneLevel(convert, frame, options = {}, offset = 0): void {
  const label = `${convert.name} of ${frame.width}x${frame.height} ${frame.pixelFormat} ${JSON.stringify(options)}`;
  const expected = byReference(() => convert(frame, options));
  const memory = new Uint8Array(offset + expected.data.length + GUARD).fill(7);
  const actual = withoutLibyuv(() => convert(frame, { ...options, into: memory.subarray(offset) }));
  assert.deepEqual([actual.width, actual.height], [expected.width, expected.height], label);
  assertClose(actual.data, expected.data, 1, label);
  assert.ok(
    [...memory.subarray(0, offset), ...memory.subarray(-GUARD)].every((byte) => byte === 7),
    `${label} wrote outside its result`,
  );
}

/** Writes a raw frame in another format both ways, over memory whose padding must stay as it was. */
export async function assertWritesWithinOneLevel(frame, format): Promise<void> {
  const write = () => toFormat(frame, format, new Uint8Array((format.width + 40) * (format.height + 1) * 4).fill(7));
  const label = `${frame.pixelFormat} as ${JSON.stringify(format)}`;
  assertClose(await withoutLibyuv(write), await byReference(write), 1, label);
}
