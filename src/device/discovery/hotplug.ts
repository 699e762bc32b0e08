import { type FSWatcher, watch } from 'node:fs';
import { lstat } from 'node:fs/promises';
import { join } from 'node:path';
import { abortSignal, boolean, checkOptions } from '../../model/arguments.js';
import { folderError, hasCode, type V4L2Error } from '../../sys/errors/error.js';
import { hostAbi } from '../../sys/platform.js';
import { Inbox, type Sender, type Subscription } from '../events/inbox.js';
import { type DeviceInfo, type Host, inspectNode, isNodeName, nodeNames, stableLinks, thisHost } from './list.js';

/** A node came or went. `'change'` means that one that was reported with an error can now be opened, or the reverse. */
export interface DeviceChange {
  /** What happened to the node. */
  type: 'add' | 'remove' | 'change';
  /** For `'remove'`, the node as it was last seen. */
  device: DeviceInfo;
}

/** Options of `watchDevices()`. */
export interface WatchDevicesOptions {
  /** Report the nodes that exist already as added. */
  initial?: boolean;
  /** Ends the subscription, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** How long a new node that cannot be opened is held back. udev sets its permissions a moment after it appears. */
const GRACE_MS = 2000;

interface Known {
  readonly device: DeviceInfo;
  /** Its inode, which tells a node from a new one of the same name. */
  readonly identity: string;
}

class NodeTracker implements Sender {
  readonly #known = new Map<string, Known>();
  readonly #heldBack = new Map<string, NodeJS.Timeout>();
  #watcher: FSWatcher | undefined;
  #work: Promise<void> = Promise.resolve();

  constructor(
    private readonly host: Host,
    private readonly inbox: Inbox<DeviceChange>,
    private readonly reportsInitial: boolean,
  ) {}

  async open(): Promise<void> {
    const fail = (error: unknown): V4L2Error =>
      folderError(error, 'watch', this.host.dev, 'the folder cannot be watched; check the inotify limits');
    try {
      this.#watcher = watch(this.host.dev, (_, name) => name && isNodeName(name) && this.#enqueue(name, false));
    } catch (error) {
      throw fail(error);
    }
    this.#watcher.on('error', (error) => this.inbox.end({ error: fail(error) })).unref();
    this.#work = nodeNames(this.host).then(async (names) => {
      for (const name of names) await this.#review(name, true, this.reportsInitial);
    });
    await this.#work;
  }

  demandChanged(): void {
    if (this.inbox.isAwaited) this.#watcher?.ref();
    else this.#watcher?.unref();
  }

  close(): Promise<void> {
    this.#watcher?.close();
    for (const timer of this.#heldBack.values()) clearTimeout(timer);
    return this.#work.catch(() => {});
  }

  #enqueue(name: string, isOverdue: boolean): void {
    this.#work = this.#work.then(() => this.#review(name, isOverdue, true));
    this.#work.catch((error) => this.inbox.end({ error }));
  }

  /** Compares a node with what is known of it, since one notice from the system can stand for several changes. */
  async #review(name: string, isOverdue: boolean, reports: boolean): Promise<void> {
    if (this.inbox.isEnded) return;
    const report = (type: DeviceChange['type'], device: DeviceInfo): unknown =>
      reports && this.inbox.push({ type, device });
    const stats = await lstat(join(this.host.dev, name)).catch(() => undefined);
    const identity = stats && String(stats.ino);
    const before = this.#known.get(name);
    if (before && before.identity !== identity) {
      this.#known.delete(name);
      report('remove', before.device);
    }
    const device = identity && (await inspectNode(this.host, name, await stableLinks(this.host)));
    const isThere = device && !hasCode(device.error, 'ENOENT') && !this.inbox.isEnded;
    const known = this.#known.get(name);
    if (isThere && !known && device.error && !isOverdue) {
      if (!this.#heldBack.has(name))
        this.#heldBack.set(name, setTimeout(() => this.#enqueue(name, true), GRACE_MS).unref());
      return;
    }
    clearTimeout(this.#heldBack.get(name));
    this.#heldBack.delete(name);
    if (!isThere || (known && hasCode(device.error, 'ENODEV', 'ENXIO'))) return;
    this.#known.set(name, { device, identity });
    if (!known) report('add', device);
    else if (known.device.error?.code !== device.error?.code) report('change', device);
  }
}

export function watchDevicesOn(host: Host, options: WatchDevicesOptions): Subscription<DeviceChange> {
  checkOptions(options, 'The options', ['initial', 'signal']);
  const initial = boolean(options.initial, 'initial');
  return new Inbox((inbox) => new NodeTracker(host, inbox, initial), abortSignal(options.signal));
}

/**
 * Nodes as they come and go. It waits on the kernel and never polls.
 *
 * @example
 * ```js
 * for await (const { type, device } of watchDevices()) console.log(type, device.path);
 * ```
 * @throws When it is read, a `V4L2Error` if `/dev` cannot be watched.
 */
export function watchDevices(options: WatchDevicesOptions = {}): Subscription<DeviceChange> {
  hostAbi();
  return watchDevicesOn(thisHost, options);
}
