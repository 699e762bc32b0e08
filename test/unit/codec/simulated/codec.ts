import { errnoOf } from '../../../../src/sys/errors/errno.js';
import { type Answers, virtualAbi } from '../../../../src/virtual/driver/answers.js';
import { Engine, INPUT, OUTPUT } from './engine.js';
import { answersFor } from './requests.js';
import type { Traits } from './traits.js';

/** A stateful H.264 codec behind the Handle seam, with the habits of drivers that the tests cannot load. */
export class SimulatedCodec {
  readonly path = 'simulated';
  readonly fd = -1;
  readonly abi = { current: virtualAbi };
  /** What a user has not given back. */
  readonly held = new Set<object>();
  period: unknown;
  /** How many inputs were waiting at each start. */
  readonly starts: number[] = [];
  isStalled = false;
  isUnplugged = false;
  /** The index of a frame that the encoder fails on. */
  failsAt = -1;
  /** Whether the codec takes a frame and gives nothing for it, without a word. */
  skips = (_index: number) => false;
  /** The luma of the last frame that the encoder read, with its padding. */
  lastLuma: Uint8Array[] = [];
  readonly #watchers = new Set<() => void>();
  #engine: Engine;
  #answers: Answers;
  #address = 0n;
  #isTicking = false;

  constructor(
    readonly kind: 'encoder' | 'decoder',
    readonly traits: Traits = {},
  ) {
    void this.renew();
  }

  get controls() {
    return this.#engine.controls;
  }

  /** How often the open file has had its coded format set. */
  get codedFormatsSet() {
    return this.#engine.codedFormatsSet;
  }

  get isIdle() {
    const { queues, subscribed } = this.#engine;
    const isFree = Object.values(queues).every(({ buffers, isStreaming }) => !buffers.length && !isStreaming);
    return isFree && this.held.size === 0 && subscribed.size === 0;
  }

  async renew() {
    this.#engine = new Engine(this);
    this.#answers = answersFor(this.#engine, this);
  }

  wake() {
    if (this.#isTicking) return;
    this.#isTicking = true;
    setImmediate(() => {
      this.#isTicking = false;
      if (this.#engine.work()) this.wake();
      for (const watcher of [...this.#watchers]) watcher();
    });
  }

  addressOf = () => (this.#address += 0x1000n);

  ioctlSync(request, argument, pointees) {
    if (this.isUnplugged) return errnoOf('ENODEV');
    const errno = this.#answers.run(this, request, argument, pointees);
    if (errno === 0) this.wake();
    return errno;
  }

  async ioctl(request, argument, pointees) {
    return this.ioctlSync(request, argument, pointees);
  }

  map(offset: number, _length: number, isLent: boolean) {
    const bytes =
      this.#engine.queues[Math.floor(offset / 1e4)].buffers[Math.floor((offset % 1e4) / 10)].planes[offset % 10];
    const view = (start, length) => bytes.subarray(start, start + length);
    const memory = {
      length: bytes.length,
      lend: isLent ? view : undefined,
      copyTo: (target, start) => target.set(view(start, target.length)),
      copyFrom: (source) => bytes.set(source),
      release: () => this.held.delete(memory),
    };
    this.held.add(memory);
    return memory;
  }

  watch(interest, onReady) {
    const check = () => {
      const { done, isSpent } = this.#engine.queues[interest === 'write' ? INPUT : OUTPUT];
      const isReady = interest === 'event' ? this.#engine.events.length > 0 : done.length > 0 || isSpent;
      if (this.#watchers.has(check) && (isReady || this.isUnplugged)) onReady();
    };
    const rest = () => this.#watchers.delete(check);
    this.held.add(check);
    return {
      wait: () => {
        this.#watchers.add(check);
        this.wake();
      },
      rest,
      close: () => this.held.delete(check) && rest(),
    };
  }

  async close() {}
}
