export async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** A source that repeats `items` without end, and tells how far it has been read and whether it was closed. */
export function endless(items) {
  const source = {
    given: 0,
    isClosed: false,
    async *[Symbol.asyncIterator]() {
      try {
        for (;;) yield items[source.given++ % items.length];
      } finally {
        source.isClosed = true;
      }
    },
  };
  return source;
}

export async function* failingAfter(items, error) {
  yield* items;
  throw error;
}

/** What a stream gave, and the error that it then ended with. */
export async function untilFailure(iterable) {
  const items = [];
  try {
    for await (const item of iterable) items.push(item);
  } catch (error) {
    return { items, error };
  }
  throw new Error(`It ended after ${items.length} items, with no error`);
}
