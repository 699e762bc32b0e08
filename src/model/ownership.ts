// Whether the bytes of a zero-copy frame are still its own. Whatever takes a frame asks here.

/** Each frame has views of its own, so they tell of its release even in a copy such as `{ ...frame }`. */
const releasedViews = new WeakSet<object>();

/** Notes that a view now shows memory which the driver may write another picture to. */
export function markReleased(view: Uint8Array): void {
  releasedViews.add(view);
}

/** Whether a frame, or a view of its bytes, has been released. */
export function isReleased(frameOrView: object): boolean {
  return (frameOrView as { released?: unknown }).released === true || releasedViews.has(frameOrView);
}

/**
 * Refuses a released frame. Call it with the frame and with each view that is read, at the moment of reading: after an
 * `await`, an earlier check says nothing.
 */
export function checkHeld(...frameAndViews: object[]): void {
  if (!frameAndViews.some(isReleased)) return;
  throw new TypeError(
    'This zero-copy frame has been released: finish with it before you ask for the next one, or leave zeroCopy out',
  );
}
