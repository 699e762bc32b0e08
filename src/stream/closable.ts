/** What one read of an iterator gives. */
export type Step<T> = IteratorResult<T, undefined>;

/** An async iterator that `break` and `await using` both end through its `close`. */
export abstract class ClosableIterator<T> implements AsyncIterableIterator<T>, AsyncDisposable {
  abstract next(): Promise<Step<T>>;
  abstract close(): Promise<void>;

  async return(): Promise<Step<T>> {
    await this.close();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
