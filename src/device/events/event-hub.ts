import { withToJson } from '../../model/json.js';
import { hasQuirk } from '../../model/quirks.js';
import type { Channel } from '../../sys/channel.js';
import { hasCode, orNull } from '../../sys/errors/error.js';
import type { Watcher } from '../../sys/seam.js';
import { watchSteadily } from '../../sys/waiting/steady-watch.js';
import { V4L2_EVENT_SUB_FL_ALLOW_FEEDBACK } from '../../uapi/videodev2/events.js';
import { VIDIOC_DQEVENT, VIDIOC_SUBSCRIBE_EVENT, VIDIOC_UNSUBSCRIBE_EVENT } from '../../uapi/videodev2/ioctls.js';
import type { Node } from '../capability.js';
import { ControlPoll } from './control-poll.js';
import { type DeviceEvent, decodeEvent, eventNumbers, type Topic } from './event-types.js';
import { Inbox } from './inbox.js';

/** The topics of one subscriber, by `keyOf`. */
type Topics = Map<string, Topic>;

/** Bounds one wake-up, so that a flood of events cannot hold the event loop. */
const MAX_BURST = 256;

const keyOf = (type: number, id: number): string => `${type}:${id}`;

/** A descriptor has one queue of events. This shares it among any number of subscribers. */
export class EventHub {
  readonly #channel: Channel;
  readonly #subscribers = new Map<Inbox<DeviceEvent>, Topics>();
  readonly #overhearing = new Set<(type: number) => void>();
  readonly #poll: ControlPoll | undefined;
  #watcher: Watcher | undefined;

  /** With the `node` of a real camera, it polls for the changes that the driver would miss. */
  constructor(channel: Channel, node?: Node) {
    this.#channel = channel;
    if (node && channel.handle.fd >= 0 && hasQuirk(node.capability, 'listensOnlyWhileStreaming'))
      this.#poll = this.#pollFor(node);
    channel.onClose(() => {
      for (const inbox of [...this.#subscribers.keys()]) void inbox.end();
    });
    channel.onRenew(async () => {
      for (const topics of this.#subscribers.values()) for (const topic of topics.values()) await this.#ask(topic);
    });
  }

  #pollFor(node: Node): ControlPoll {
    return new ControlPoll(this.#channel, {
      controls: () => {
        const topics = new Map([...this.#subscribers.values()].flatMap((each) => [...each]));
        return [...topics.values()].flatMap(({ control }) => control ?? []);
      },
      isWaiting: () => this.#isAwaited,
      isDriverListening: () => node.streams.size > 0,
      flush: () => this.dispatch(),
      deliver: (event) => {
        const key = keyOf(eventNumbers.CTRL, event.id);
        for (const [inbox, topics] of this.#subscribers) if (topics.has(key)) inbox.push(structuredClone(event));
      },
    });
  }

  get #isAwaited(): boolean {
    return [...this.#subscribers.keys()].some((inbox) => inbox.isAwaited);
  }

  /** Tells `hear` the type of every event taken from the kernel, for a user that subscribes and waits by itself. */
  overhear(hear: (type: number) => void): () => void {
    this.#overhearing.add(hear);
    return () => this.#overhearing.delete(hear);
  }

  /** Null if the driver sends no such events. */
  #ask({ type, id }: Topic): Promise<object | null> {
    const subscription = { type: eventNumbers[type], id, flags: V4L2_EVENT_SUB_FL_ALLOW_FEEDBACK };
    return orNull(this.#channel.call(VIDIOC_SUBSCRIBE_EVENT, subscription), 'EINVAL', 'ENOTTY');
  }

  /** Subscribes in the device's next turn to what `choose` gives. Each `required` type must be granted. */
  subscribe(
    choose: () => Promise<Topic[]>,
    required: readonly Topic['type'][],
    signal?: AbortSignal,
  ): Inbox<DeviceEvent> {
    const topics: Topics = new Map();
    return new Inbox((inbox) => {
      this.#subscribers.set(inbox, topics);
      return {
        open: () => this.#channel.turn(async () => this.#join(inbox, topics, await choose(), required), signal),
        demandChanged: () => this.#followDemand(),
        close: () => this.#leave(inbox, topics),
      };
    }, signal);
  }

  async #join(
    inbox: Inbox<DeviceEvent>,
    topics: Topics,
    wanted: Topic[],
    required: readonly Topic['type'][],
  ): Promise<void> {
    for (const topic of wanted) {
      const key = keyOf(eventNumbers[topic.type], topic.id);
      topics.set(key, topic);
      if (!(await this.#ask(topic))) topics.delete(key);
    }
    const refused = required.filter((type) => ![...topics.values()].some((topic) => topic.type === type));
    if (refused.length > 0 || topics.size === 0) {
      const reason = `the driver sends no ${refused.length > 0 ? `${refused.join(' or ')} ` : ''}events on this node`;
      throw this.#channel.error('EINVAL', reason, { ioctl: 'VIDIOC_SUBSCRIBE_EVENT' });
    }
    await this.#poll?.start();
    if (inbox.isEnded) return;
    this.#watcher ??= watchSteadily(this.#channel.handle, 'event', () => this.dispatch());
    this.#followDemand();
  }

  async #leave(inbox: Inbox<DeviceEvent>, topics: Topics): Promise<void> {
    this.#subscribers.delete(inbox);
    this.#poll?.prune();
    if (this.#subscribers.size === 0) {
      this.#watcher?.close();
      this.#watcher = undefined;
    }
    this.#followDemand();
    const unsubscribe = async (): Promise<void> => {
      for (const [key, { type, id }] of topics) {
        const isShared = [...this.#subscribers.values()].some((others) => others.has(key));
        if (!isShared) await this.#channel.send(VIDIOC_UNSUBSCRIBE_EVENT, { type: eventNumbers[type], id });
      }
    };
    if (!this.#channel.isClosed) await this.#channel.turn(unsubscribe);
  }

  /** While nobody waits, events stay in the kernel, which merges them, and the process is free to exit. */
  #followDemand(): void {
    if (this.#isAwaited) this.#watcher?.wait();
    else this.#watcher?.rest();
  }

  /** Hands out the events that wait, if the driver's lock is free, and says whether there were any. */
  dispatch(): boolean {
    if (this.#channel.handle.lock?.isHeld) return false;
    let count = 0;
    try {
      for (; count < MAX_BURST; count++) {
        const event = this.#channel.callSync(VIDIOC_DQEVENT);
        for (const hear of this.#overhearing) hear(event.type);
        for (const [inbox, topics] of this.#subscribers) {
          const topic = topics.get(keyOf(event.type, event.id));
          if (!topic) continue;
          const decoded = withToJson(decodeEvent(event, topic));
          if (decoded.type === 'CTRL') this.#poll?.hear(decoded);
          inbox.push(decoded);
        }
        if (event.pending === 0) return true;
      }
    } catch (error) {
      if (!hasCode(error, 'ENOENT', 'EAGAIN'))
        for (const inbox of [...this.#subscribers.keys()]) void inbox.end({ error });
    }
    return count > 0;
  }
}
