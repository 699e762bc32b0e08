import { realpath } from 'node:fs/promises';
import type { Device } from '../device/device.js';
import { watchDevices } from '../device/discovery/hotplug.js';
import { type DeviceInfo, listDevices } from '../device/discovery/list.js';
import type { VirtualDevice } from '../virtual/index.js';

/** A camera in the page's list. Requests name one by its `id` alone. */
export interface Camera {
  readonly id: number;
  readonly name: string;
  /** What to call it in a command: a node, a description file or `virtual`. */
  path: string;
  /** How to open one that is not a node of this machine. */
  readonly open?: () => Promise<Device>;
  /** On a board, the sensor that the command line chose for it. */
  readonly sensor?: string;
}

/** Where the list of cameras comes from. */
export interface CameraSource {
  list(): Promise<(Pick<DeviceInfo, 'path' | 'name' | 'kind' | 'error'> & Pick<Camera, 'open'>)[]>;
  /** Yields whenever `list` may have changed. */
  changes(signal: AbortSignal): AsyncIterable<unknown>;
}

export interface CameraListOptions {
  /** What a virtual device was called on the command line. */
  name?: string;
  sensor?: string;
  source?: CameraSource;
}

const thisMachine: CameraSource = { list: listDevices, changes: (signal) => watchDevices({ signal }) };

const isSame = (a: Omit<Camera, 'id'>, b: Omit<Camera, 'id'>): boolean => a.path === b.path && a.name === b.name;

/** The cameras to pick from. The one on show is always among them, even while it is unplugged. */
export class CameraList {
  current: Camera;
  readonly #first: Camera;
  #listed: Camera[] = [];
  #lastId = 0;

  private constructor(
    readonly source: CameraSource,
    first: Camera,
  ) {
    this.current = this.#first = first;
  }

  /** The list that starts with the device that the command opened. */
  static async around(device: Device, options: CameraListOptions): Promise<CameraList> {
    const { name = 'virtual', sensor, source = thisMachine } = options;
    const path = device.virtual ? name : await realpath(device.path).catch(() => device.path);
    const open = device.virtual ? () => (device as VirtualDevice).simulate.open() : undefined;
    const cameras = new CameraList(source, { id: 0, name: device.capability.card, path, open, sensor });
    await cameras.refresh();
    return cameras;
  }

  get all(): Camera[] {
    // No listing has a virtual camera, and there must be a way back to it.
    const kept = new Set(this.#first.open ? [this.#first, this.current] : [this.current]);
    const others = this.#listed.filter((camera) => ![...kept].some((each) => isSame(each, camera)));
    return [...kept, ...others].sort((a, b) => a.id - b.id);
  }

  /** Lists the nodes again. Where that cannot be done, as on another system than Linux, the list stays as it is. */
  async refresh(): Promise<void> {
    const nodes = await this.source.list().catch(() => undefined);
    if (!nodes) return;
    const known = [this.current, this.#first, ...this.#listed];
    this.#listed = nodes
      .filter(({ kind, error }) => kind === 'camera' && !error)
      .map(({ name, path, open }) => {
        return known.find((each) => isSame(each, { name, path })) ?? { id: ++this.#lastId, name, path, open };
      });
  }
}
