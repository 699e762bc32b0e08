// Knows a camera again after a replug, when its node may be another, and its old node another camera's.
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Device } from '../../device/device.js';
import { kindOf } from '../../device/discovery/kind.js';
import { type Host, nodeNames } from '../../device/discovery/list.js';
import { mayHideCamera, openPath } from '../../device/discovery/open.js';
import { readAttribute, readUsbInfo, usbFolders } from '../../device/discovery/sysfs.js';
import { V4L2Error } from '../../sys/errors/error.js';

/** What sysfs tells of a node, which can be read without waking its camera. All is null where there is no sysfs. */
interface Label {
  /** Its USB ids and serial number, and which of its camera's nodes it is. */
  readonly text: string;
  readonly hasSerial: boolean;
}

async function labelOf(host: Host, path: string): Promise<Label> {
  const folder = await host.sysfsOf(path);
  const usb = await readUsbInfo(folder);
  // A laptop's colour and infrared cameras can be alike in all but their interface.
  const part = (await usbFolders(folder))?.interface;
  const node = [
    part && (await readAttribute(part, 'bInterfaceNumber')),
    await readAttribute(folder, 'name'),
    await readAttribute(folder, 'index'),
  ];
  return {
    text: JSON.stringify([usb?.vendorId, usb?.productId, usb?.serial, ...node]),
    hasSerial: Boolean(usb?.serial),
  };
}

/** A camera's metadata node has the same driver and card as its video node. */
const modelOf = ({ capability }: Device): string =>
  JSON.stringify([capability.driver, capability.card, kindOf(capability) === 'metadata']);

const LOOKALIKE = '; one like it is on another port, but has no serial number that proves it the same';

/** The camera that a feed opened first. */
export class CameraIdentity {
  readonly #host: Host;
  readonly #label: Label;
  readonly #model: string;
  readonly #name: string;
  #path: string;
  /** Its place on the bus. */
  #place: string;
  /** The places of other cameras that have its very serial number, as cheap ones do. */
  readonly #placesOfTwins = new Set<string>();

  private constructor(host: Host, device: Device, label: Label) {
    this.#host = host;
    this.#label = label;
    this.#model = modelOf(device);
    this.#name = device.capability.card;
    this.#path = device.path;
    this.#place = device.capability.busInfo;
  }

  static async of(host: Host, device: Device): Promise<CameraIdentity> {
    const identity = new CameraIdentity(host, device, await labelOf(host, device.path));
    // What sysfs said counts only if the camera is still there.
    await device.refreshCapability();
    if (identity.#label.hasSerial) await identity.#noteTwins();
    return identity;
  }

  /** Throws unless a device that somebody else opened is the camera, by the same rule as `reopen`. */
  async confirm(device: Device, lastSeen: number): Promise<void> {
    if (modelOf(device) !== this.#model || (await labelOf(this.#host, device.path)).text !== this.#label.text) {
      throw this.#absence(`; ${device.path} is another camera, '${device.capability.card}'`);
    }
    if (!(await this.#isInPlace(device, lastSeen))) throw this.#absence(LOOKALIKE);
    this.#follow(device);
  }

  /**
   * Opens the camera if it is back: at its old place on the bus, or anywhere if its serial number tells it from others.
   * `lastSeen` is when it was last known to be there, by `Date.now()`.
   */
  async reopen(lastSeen: number): Promise<Device> {
    let obstacle: unknown;
    let hasLookalike = false;
    for (const path of await this.#labelledPaths()) {
      const device = await openPath(this.#host, path).catch((error) => {
        // udev gives a new node its permissions a moment after it appears.
        if (mayHideCamera(error)) obstacle ??= error;
      });
      if (!device) continue;
      if (modelOf(device) === this.#model) {
        if (await this.#isInPlace(device, lastSeen)) {
          this.#follow(device);
          return device;
        }
        hasLookalike = true;
      }
      await device.close();
    }
    throw obstacle ?? this.#absence(hasLookalike ? LOOKALIKE : '');
  }

  async #isInPlace({ path, capability: { busInfo } }: Device, lastSeen: number): Promise<boolean> {
    if (busInfo === this.#place) return true;
    // A node that was there while this camera was cannot be its own.
    const appeared = (await stat(path).catch(() => undefined))?.ctimeMs ?? Infinity;
    if (appeared < lastSeen) this.#placesOfTwins.add(busInfo);
    return this.#label.hasSerial && !this.#placesOfTwins.has(busInfo);
  }

  async #noteTwins(): Promise<void> {
    for (const path of await this.#labelledPaths()) {
      const device = path === this.#path ? undefined : await openPath(this.#host, path).catch(() => undefined);
      if (device && device.capability.busInfo !== this.#place) this.#placesOfTwins.add(device.capability.busInfo);
      await device?.close();
    }
  }

  /** The nodes that sysfs cannot tell from this camera's, its last one first. That one may be a link. */
  async #labelledPaths(): Promise<string[]> {
    const names = (await nodeNames(this.#host)).filter((name) => !name.startsWith('v4l-subdev'));
    const paths: string[] = [];
    for (const path of new Set([this.#path, ...names.map((name) => join(this.#host.dev, name))])) {
      if ((await labelOf(this.#host, path)).text === this.#label.text) paths.push(path);
    }
    return paths;
  }

  #follow({ path, capability }: Device): void {
    this.#path = path;
    this.#place = capability.busInfo;
  }

  #absence(detail: string): V4L2Error {
    const reason = `the camera '${this.#name}' is gone, and has not come back${detail}`;
    return new V4L2Error({ code: 'ENODEV', syscall: 'open', path: this.#path, reason });
  }
}
