import { isDeepStrictEqual } from 'node:util';
import type { Channel } from '../../sys/channel.js';
import type { Control, ControlValue } from '../controls/model.js';
import { queryControl } from '../controls/query.js';
import { valueOrNull } from '../controls/read.js';
import { hasPayload } from '../controls/values.js';
import type { ControlEvent } from './event-types.js';

const POLL_MS = 1000;

/** What a poll needs to know of the subscriptions. */
export interface PollAudience {
  /** The controls that somebody subscribes to. */
  controls(): Control[];
  isWaiting(): boolean;
  /** Whether the driver hears of changes by itself just now, as it does during a stream. */
  isDriverListening(): boolean;
  /** Hands out the events that wait in the kernel. */
  flush(): void;
  deliver(event: ControlEvent): void;
}

/** Finds the changes that a camera makes by itself, where its driver does not listen for them, by reading its controls. */
export class ControlPoll {
  /** The last value of each control by id, in a box that is replaced whenever there is news of it. */
  readonly #known = new Map<number, { value: ControlValue | null }>();
  #sequence = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly channel: Channel,
    private readonly audience: PollAudience,
  ) {}

  /** Notes the values that later ones are compared with, and starts to poll. It runs in a turn. */
  async start(): Promise<void> {
    for (const control of this.audience.isDriverListening() ? [] : this.#readable()) {
      if (!this.#known.has(control.id)) await this.#check(control);
    }
    if (!this.#timer && this.audience.controls().length > 0) this.#schedule();
  }

  /** Forgets the controls that nobody subscribes to any longer, and stops if none is left. */
  prune(): void {
    const ids = new Set(this.audience.controls().map(({ id }) => id));
    for (const id of this.#known.keys()) if (!ids.has(id)) this.#known.delete(id);
    if (ids.size > 0) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** Takes note of an event of the kernel's, so that its change is not reported twice. */
  hear({ id, value, sequence, changes }: ControlEvent): void {
    this.#sequence = sequence;
    if (!changes.includes('VALUE')) return;
    // An event has no room for a rectangle, so the next read is taken as it comes.
    if (value === null) this.#known.delete(id);
    else this.#known.set(id, { value });
  }

  #readable(): Control[] {
    return this.audience.controls().filter(({ error, flags }) => !error && !flags.includes('WRITE_ONLY'));
  }

  #schedule(): void {
    const timer = setTimeout(async () => {
      for (const control of this.#readable()) {
        if (this.#timer !== timer || !this.audience.isWaiting() || this.audience.isDriverListening()) break;
        // A turn for each, so that the user's calls wait for one read at most. It fails only on a closed device.
        await this.channel.turn(() => this.#check(control)).catch(() => {});
      }
      if (this.#timer === timer) this.#schedule();
    }, POLL_MS).unref();
    this.#timer = timer;
  }

  async #check(control: Control): Promise<void> {
    const { id, key } = control;
    const before = this.#known.get(id);
    const value = await valueOrNull(this.channel, control);
    this.audience.flush();
    if (value === null || this.#known.get(id) !== before) return;
    this.#known.set(id, { value });
    if (!before || isDeepStrictEqual(before.value, value)) return;
    const now = await queryControl(this.channel, id).catch(() => control);
    this.audience.deliver({
      type: 'CTRL',
      id,
      key,
      changes: ['VALUE'],
      value: hasPayload(control) ? null : value,
      flags: now.flags,
      minimum: Number(now.minimum),
      maximum: Number(now.maximum),
      step: Number(now.step),
      default: Number(now.default),
      sequence: this.#sequence,
      timestamp: process.hrtime.bigint(),
    });
  }
}
