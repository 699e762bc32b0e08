import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';

/** The next `count` items of an iterator, which is left running. */
export async function next(iterator, count = 1) {
  const items = [];
  while (items.length < count) {
    const { done, value } = await iterator.next();
    assert.equal(done, false, `it ended after ${items.length} of ${count} items`);
    items.push(value);
  }
  return items;
}

/** The first `count` items, through a loop that then breaks. */
export async function take(iterable, count = 1) {
  const items = [];
  for await (const item of iterable) if (items.push(item) === count) break;
  assert.equal(items.length, count);
  return items;
}

/** The first item that `matches`. The iterator is left running. */
export async function until(iterator, matches) {
  for (;;) {
    const [item] = await next(iterator);
    if (matches(item)) return item;
  }
}

export async function drain(iterable) {
  for await (const _ of iterable);
}

/** Compares bytes without printing megabytes of them on a failure. */
export function assertSameBytes(actual, expected) {
  assert.equal(actual.length, expected.length);
  assert.equal(Buffer.compare(actual, expected), 0, 'the bytes differ');
}

/** How many sequence numbers are missing from a run of frames. When it is slow, vivid gives a number twice. */
export function missingFrom(frames) {
  const span = ((frames.at(-1).sequence - frames[0].sequence) >>> 0) + 1;
  return span - new Set(frames.map(({ sequence }) => sequence)).size;
}

export const pngSize = (path) => [16, 20].map((offset) => readFileSync(path).readUInt32BE(offset));

export const DONE = { done: true, value: undefined };
