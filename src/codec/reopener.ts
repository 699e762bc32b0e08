import { isDeepStrictEqual } from 'node:util';
import type { Control } from '../device/controls/model.js';
import { valueOrNull } from '../device/controls/read.js';
import { walkControls } from '../device/controls/walk.js';
import { type Change, writeValues } from '../device/controls/write.js';
import type { EventHub } from '../device/events/event-hub.js';
import type { Channel } from '../sys/channel.js';

const NOT_SETTINGS: readonly string[] = ['READ_ONLY', 'WRITE_ONLY', 'VOLATILE'];
/** One control can widen the range of another, so a second round sets what the first could not. */
const RESTORE_ROUNDS = 2;

/**
 * Gives every run of a codec a newly opened file, with the controls of the last. A driver need not come back from a
 * stop: wave5's encoder never runs again, and a decoder does not announce a second stream of the same size.
 */
export class Reopener {
  #isUsed = false;
  #controls: Control[] | undefined;
  /** The values of the last file, until the new one has them. */
  #saved: Change[] | undefined;

  constructor(
    private readonly channel: Channel,
    private readonly events: EventHub,
  ) {}

  /**
   * Makes the node ready for a run, in the formats that `configure` sets. `begin` is what was done once to the first
   * file, and is done once to each new one. It must be called in a turn.
   */
  async prepare<T>(configure: () => Promise<T>, begin?: () => Promise<unknown>): Promise<T> {
    if (this.#isUsed) {
      this.#saved ??= await this.#save();
      // Watchers of controls get what the old file still holds for them.
      this.events.dispatch();
      await this.channel.renew();
      await begin?.();
      // The ranges of controls can depend on the formats, and the formats on controls such as the rotation.
      await configure();
      await this.#restore(this.#saved);
      this.#saved = undefined;
    }
    this.#isUsed = true;
    return configure();
  }

  async #save(): Promise<Change[]> {
    this.#controls ??= await walkControls(this.channel);
    const saved: Change[] = [];
    for (const control of this.#controls) {
      if (control.flags.some((flag) => NOT_SETTINGS.includes(flag))) continue;
      const value = await valueOrNull(this.channel, control);
      if (value !== null) saved.push({ control, value });
    }
    return saved;
  }

  async #restore(saved: Change[]): Promise<void> {
    let changes = saved;
    for (let round = 0; round < RESTORE_ROUNDS; round++) {
      const differing: Change[] = [];
      for (const change of changes) {
        if (!isDeepStrictEqual(await valueOrNull(this.channel, change.control), change.value)) differing.push(change);
      }
      if (differing.length === 0) return;
      await writeValues(this.channel, differing);
      changes = differing;
    }
  }
}
