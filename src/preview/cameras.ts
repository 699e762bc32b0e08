import { realpath } from 'node:fs/promises';
import { openNamed } from '../cli/device.js';
import { type Device, type DeviceInfo, listDevices, open, watchDevices } from '../index.js';

/** A camera that may be opened. Requests name one by its `id` alone, which it keeps across a replug. */
export interface Camera {
  readonly id: number;
  readonly name: string;
  /** What to call it in a command: a node, a description file or `virtual`. */
  path: string;
  /** How it was last listed. A virtual camera never is. */
  node?: DeviceInfo;
  /** On a board, the sensor that the command line chose for it. */
  readonly sensor?: string;
  isPresent: boolean;
}

/** Where cameras come from. */
export interface CameraSource {
  list(): Promise<DeviceInfo[]>;
  /** Yields whenever `list` may have changed. */
  changes(signal: AbortSignal): AsyncIterable<unknown>;
  open(camera: Camera): Promise<Device>;
}

export interface CameraOptions {
  /** What a virtual device was called on the command line. */
  name?: string;
  sensor?: string;
  source?: CameraSource;
}

const thisMachine: CameraSource = {
  list: listDevices,
  changes: (signal) => watchDevices({ signal }),
  open: ({ node, path }) => (node ? open(path) : openNamed(path)),
};

const modelOf = ({ name, kind, usb }: DeviceInfo): string =>
  JSON.stringify([name, kind === 'metadata', usb?.vendorId, usb?.productId, usb?.serial]);
const portOf = (node: DeviceInfo): string => `${modelOf(node)} ${node.capability?.busInfo}`;
const placeOf = (node: DeviceInfo): string => `${portOf(node)} ${node.path}`;

/** The camera that the command opened, and the others on the machine. */
export class Cameras {
  readonly first: Camera;
  readonly #all: Camera[];

  private constructor(
    readonly source: CameraSource,
    first: Camera,
  ) {
    this.first = first;
    this.#all = [first];
  }

  static async around(device: Device, options: CameraOptions): Promise<Cameras> {
    const { name = 'virtual', sensor, source = thisMachine } = options;
    const nodes = await source.list().catch(() => []);
    const path = device.virtual ? name : await realpath(device.path).catch(() => device.path);
    const node = nodes.find((each) => each.path === path);
    const cameras = new Cameras(source, { id: 0, name: device.capability.card, path, node, sensor, isPresent: true });
    cameras.#match(nodes);
    return cameras;
  }

  get all(): readonly Camera[] {
    return this.#all;
  }

  /** Lists the nodes again. Where that cannot be done, as on another system than Linux, the list stays as it is. */
  async refresh(): Promise<void> {
    const nodes = await this.source.list().catch(() => undefined);
    if (nodes) this.#match(nodes);
  }

  /** A camera can come back under another number or on another port. The closest matches go first, for twins' sake. */
  #match(nodes: DeviceInfo[]): void {
    const unclaimed = new Set(nodes.filter(({ error }) => !error));
    for (const camera of this.#all) camera.isPresent = !camera.node;
    for (const keyOf of [placeOf, portOf, modelOf]) {
      for (const camera of this.#all) {
        const key = !camera.isPresent && camera.node && keyOf(camera.node);
        const node = [...unclaimed].find((each) => keyOf(each) === key);
        if (node && unclaimed.delete(node)) Object.assign(camera, { node, path: node.path, isPresent: true });
      }
    }
    for (const node of unclaimed) {
      const { kind, name, path } = node;
      if (kind === 'camera') this.#all.push({ id: this.#all.length, name, path, node, isPresent: true });
    }
  }
}
