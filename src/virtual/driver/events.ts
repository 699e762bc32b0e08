import { eventNumbers } from '../../device/events/event-types.js';
import type { Encodable } from '../../schema/index.js';
import {
  V4L2_EVENT_ALL,
  V4L2_EVENT_CTRL,
  V4L2_EVENT_SUB_FL_ALLOW_FEEDBACK,
  type v4l2_event,
} from '../../uapi/videodev2/events.js';
import { VIDIOC_DQEVENT, VIDIOC_SUBSCRIBE_EVENT, VIDIOC_UNSUBSCRIBE_EVENT } from '../../uapi/videodev2/ioctls.js';
import { type Answers, type File, refuse } from './answers.js';

type RawEvent = Encodable<typeof v4l2_event> & { type: number; id: number };

interface Listener {
  /** The flags of each subscription, by type and id. */
  readonly subscriptions: Map<string, number>;
  pending: RawEvent[];
  sequence: number;
}

const MAX_PENDING = 1024;

const keyOf = ({ type, id }: { type: number; id: number }): string => `${type}:${id}`;

/** The queue of events of each open file. */
export class Events {
  readonly #listeners = new Map<File, Listener>();

  constructor(answers: Answers, hasControl: (id: number) => boolean) {
    answers.on(VIDIOC_SUBSCRIBE_EVENT, (topic, file) => {
      const isKnown =
        topic.type === V4L2_EVENT_CTRL ? hasControl(topic.id) : Object.values(eventNumbers).includes(topic.type);
      if (!isKnown) refuse('EINVAL');
      const listener = this.#listeners.get(file) ?? { subscriptions: new Map(), pending: [], sequence: 0 };
      this.#listeners.set(file, listener);
      listener.subscriptions.set(keyOf(topic), topic.flags);
    });
    answers.on(VIDIOC_UNSUBSCRIBE_EVENT, (topic, file) => {
      const listener = this.#listeners.get(file);
      if (topic.type === V4L2_EVENT_ALL) this.forget(file);
      if (listener?.subscriptions.delete(keyOf(topic)))
        listener.pending = listener.pending.filter((event) => keyOf(event) !== keyOf(topic));
    });
    answers.on(VIDIOC_DQEVENT, (_, file) => {
      const { pending } = this.#listeners.get(file) ?? refuse('ENOENT');
      return { ...(pending.shift() ?? refuse('ENOENT')), pending: pending.length };
    });
  }

  isPending(file: File): boolean {
    return Boolean(this.#listeners.get(file)?.pending.length);
  }

  forget(file: File): void {
    this.#listeners.delete(file);
  }

  /** The file that caused an event gets it only if it asked for feedback. */
  send(event: RawEvent, cause?: File): void {
    const now = process.hrtime.bigint();
    const timestamp = { tv_sec: now / 1_000_000_000n, tv_nsec: now % 1_000_000_000n };
    for (const [file, listener] of this.#listeners) {
      const flags = listener.subscriptions.get(keyOf(event));
      if (flags === undefined || (file === cause && !(flags & V4L2_EVENT_SUB_FL_ALLOW_FEEDBACK))) continue;
      const { pending } = listener;
      // As in the kernel, a control has one pending event, which gathers its changes.
      const earlier = event.u?.ctrl ? pending.findIndex((other) => keyOf(other) === keyOf(event)) : -1;
      const missed = earlier < 0 ? 0 : (pending.splice(earlier, 1)[0]?.u?.ctrl?.changes ?? 0);
      const u = event.u?.ctrl ? { ctrl: { ...event.u.ctrl, changes: missed | (event.u.ctrl.changes ?? 0) } } : event.u;
      if (pending.push({ ...event, u, timestamp, sequence: listener.sequence++ }) > MAX_PENDING) pending.shift();
    }
  }
}
