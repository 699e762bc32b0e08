/** Handles events in the background until they end. A driver that has none just refuses, and a fault shows in its stream. */
export function forEachEvent<T>(events: AsyncIterable<T>, handle: (event: T) => unknown): void {
  const drain = async (): Promise<void> => {
    for await (const event of events) handle(event);
  };
  drain().catch(() => {});
}
