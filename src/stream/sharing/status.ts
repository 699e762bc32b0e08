import type { StreamInfo } from '../../model/format.js';

/**
 * What a feed is doing.
 * - `'idle'`: nobody reads it, so the camera does not stream.
 * - `'starting'`: it is readying the camera, or waiting for the first frame.
 * - `'live'`: frames come.
 * - `'absent'`: the camera is unplugged, or has not come yet.
 * - `'busy'`: another program streams from the camera.
 * - `'stalled'`: the camera streams, but gave no frame within the timeout.
 * - `'no-signal'`: nothing comes in on a capture card's input.
 * - `'failed'`: any other fault.
 * - `'closed'`: it has ended for good.
 */
export type FeedState =
  'idle' | 'starting' | 'live' | 'absent' | 'busy' | 'stalled' | 'no-signal' | 'failed' | 'closed';

/** A feed's state, with its cause. */
export interface FeedStatus {
  readonly state: FeedState;
  /** What is wrong, or what ended the feed. Null while all is well. */
  readonly error: Error | null;
  /** The camera's node, which can be another after a replug. Null while the camera is not open. */
  readonly path: string | null;
  /** What the driver chose. Null unless the state is `'live'`. */
  readonly info: StreamInfo | null;
  /** Those of `settings` that the camera did not take when it was last readied. */
  readonly skippedSettings: readonly { key: string; reason: string }[];
}

const STATE_BY_CODE: Readonly<Record<string, FeedState>> = {
  ENOENT: 'absent',
  ENODEV: 'absent',
  ENXIO: 'absent',
  EBUSY: 'busy',
  ETIMEDOUT: 'stalled',
  ENOLINK: 'no-signal',
};

const codeOf = (error: unknown): string => String(Object(error).code);
const asError = (reason: unknown): Error => (reason instanceof Error ? reason : new Error(String(reason)));

export const stateAfter = (error: unknown): FeedState => STATE_BY_CODE[codeOf(error)] ?? 'failed';

/** Keeps a feed's status from what its parts report, and tells listeners of each change of state. */
export class StatusKeeper {
  status: FeedStatus;
  outages = 0;
  /** Of the stream that started last. */
  info: StreamInfo | null = null;
  skippedSettings: FeedStatus['skippedSettings'] = [];
  readonly #listeners = new Set<{ listener: (status: FeedStatus) => void }>();
  #isRead = false;
  /** Why the camera cannot be opened. That holds whether or not the feed is read. */
  #absence: { error: unknown } | undefined;

  constructor(public path: string | null) {
    this.status = { state: 'idle', error: null, path, info: null, skippedSettings: [] };
  }

  listen(listener: (status: FeedStatus) => void): () => void {
    const entry = { listener };
    this.#listeners.add(entry);
    return () => void this.#listeners.delete(entry);
  }

  /** The first consumer has come, or the last has left. */
  setRead(isRead: boolean): void {
    this.#isRead = isRead;
    if (!this.#absence) this.#enter(isRead ? 'starting' : 'idle');
  }

  opened(path: string): void {
    this.path = path;
    this.status = { ...this.status, path };
    const wasAway = this.#absence !== undefined;
    this.#absence = undefined;
    if (wasAway) this.setRead(this.#isRead);
  }

  missing(error: unknown): void {
    this.#absence = { error };
    this.path = null;
    this.failed(error);
  }

  failed(error: unknown): void {
    this.#enter(stateAfter(error), asError(error));
  }

  gotFrame(): void {
    if (this.status.state !== 'live') this.#enter('live');
  }

  closed(failure?: { error: unknown }): void {
    this.#enter('closed', failure ? asError(failure.error) : null);
  }

  #enter(state: FeedState, error: Error | null = null): void {
    const before = this.status;
    if (before.state === 'closed') return;
    const info = state === 'live' ? structuredClone(this.info) : null;
    const status = { state, error, path: this.path, info, skippedSettings: this.skippedSettings };
    this.status = status;
    // A retry that fails as the last one did is no news.
    if (state === before.state && (state !== 'failed' || codeOf(error) === codeOf(before.error))) return;
    if (error && !before.error && state !== 'closed') this.outages++;
    // Listeners run apart from the feed's own work, so that they can call it, and cannot break it.
    for (const entry of this.#listeners) {
      Promise.resolve()
        .then(() => this.#listeners.has(entry) && entry.listener(status))
        .catch((fault) => process.emitWarning(asError(fault)));
    }
  }
}
