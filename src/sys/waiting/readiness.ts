import { isMainThread } from 'node:worker_threads';
import type { DriverLock, LockObserver } from '../driver-lock.js';
import { isForced } from '../environment.js';
import type { Interest, Watcher } from '../seam.js';
import { Epoll } from './epoll.js';
import { pollOnLoop, tryLoopPoll } from './loop-poll.js';
import { pollBySocket } from './socket-poll.js';
import { pollOnThread } from './thread-poll.js';

// koffi's poll crashes Bun, and only Node's own sockets are known to behave as `pollBySocket` needs.
const isNode = !process.versions.bun && !process.versions.deno;
let trial: Promise<void> | undefined;
let hasLoopPoll = false;

/** Finds out, once, whether koffi's poll works. Until it is known to, devices are watched through sockets. */
export async function prepareWaiting(): Promise<void> {
  if (!isNode || !isMainThread) return;
  trial ??= tryLoopPoll().then((works) => {
    hasLoopPoll = works;
  });
  await trial;
}

function chooseMethod(): typeof pollOnLoop {
  if (!isNode || isForced('THREAD_POLL')) return pollOnThread;
  return hasLoopPoll ? pollOnLoop : pollBySocket;
}

/** What a watcher needs of an open device. */
export interface Watched extends Pick<LockObserver, 'probe'> {
  readonly fd: number;
  readonly lock: DriverLock;
}

/**
 * Watches through an epoll descriptor, which can wait for events, reports an unplug, and lets watchers share a device.
 * epoll calls the driver's poll, which takes its lock, so the device is a member only while that is free.
 */
export class DeviceWatcher implements Watcher, LockObserver {
  readonly #epoll = new Epoll();
  readonly #poll: Watcher;
  /**
   * Some drivers join the wait queue only when they have nothing ready, and epoll offers it only as a member is added.
   * So a device that was ready then is `'unsure'`, and is added again until it was not.
   */
  #membership: 'none' | 'unsure' | 'lasting' = 'none';
  #isWaiting = false;
  #isClosed = false;

  constructor(
    private readonly device: Watched,
    private readonly interest: Interest,
    private readonly onReady: () => void,
  ) {
    try {
      this.#join();
      this.#poll = chooseMethod()(this.#epoll.fd, this.#wake);
    } catch (error) {
      this.#epoll.close();
      throw error;
    }
    device.lock.observers.add(this);
  }

  #join(): void {
    if (this.#isClosed || this.device.lock.isHeld) return;
    this.suspend();
    this.#epoll.add(this.device.fd, this.interest);
    this.#membership = this.#epoll.isReady() ? 'unsure' : 'lasting';
  }

  /** There is nobody to throw to, so after a failure it stays out until it is next asked to wait. */
  #rejoin(): void {
    try {
      this.#join();
    } catch {}
  }

  readonly #wake = (): void => {
    if (this.device.lock.isHeld) return;
    this.onReady();
    if (this.#membership !== 'lasting') this.#rejoin();
  };

  wait(): void {
    if (this.#membership !== 'lasting') this.#rejoin();
    this.#isWaiting = true;
    this.#poll.wait();
  }

  rest(): void {
    this.#isWaiting = false;
    this.#poll.rest();
  }

  suspend(): void {
    if (this.#membership !== 'none') this.#epoll.remove(this.device.fd);
    this.#membership = 'none';
  }

  /** Serves at once, since the next call may take the lock before the event loop has polled. */
  resume(): void {
    if (!this.#isWaiting) return;
    this.#rejoin();
    if (this.#membership === 'unsure') this.#wake();
  }

  probe(): Promise<unknown> {
    return this.device.probe();
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.device.lock.observers.delete(this);
    this.#poll.close();
    this.#epoll.close();
  }
}
