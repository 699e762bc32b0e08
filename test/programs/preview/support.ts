import { EventEmitter, on } from 'node:events';
import { startPreview } from '../../../src/preview/server.js';
import { webcam } from '../../../src/virtual/description/webcam.js';
import { openVirtual } from '../../../src/virtual/index.js';
import { Viewer } from '../../support/preview-client.js';

export { fixture } from '../../unit/support/devices.js';

/** The built-in webcam after `edit`, with small pictures only, which cost little to draw. */
export function smallWebcam(edit = () => {}) {
  const description = JSON.parse(JSON.stringify(webcam));
  for (const format of description.formats) format.frameSizes.sizes.length = 2;
  description.currentFormats[0].height = 360;
  edit(description);
  return description;
}

export const MARKUP = {
  card: `<img src=x> "Cam" 'A'\n\${1}\\`,
  item: `<b>It's</b> "$(id)" \`x\``,
  name: `<i>Mains</i> & 'hum'`,
};

export const markedUp = () =>
  smallWebcam((description) => {
    description.capability.card = MARKUP.card;
    description.inputs[0].name = MARKUP.item;
    const menu = description.controls.find(({ name }) => name === 'Power Line Frequency');
    menu.name = MARKUP.name;
    menu.menu[1].name = MARKUP.item;
  });

/** A stand-in for a machine's nodes. Each is a virtual camera that can be plugged in and out. */
export class Machine {
  /** Each stream that has been asked for. */
  streams = [];
  /** The paths that have been opened, and the devices that they gave. */
  opened = [];
  #nodes = new Map();
  #changes = new EventEmitter();

  plug(path, description, options) {
    this.#nodes.set(path, { description, options });
    this.#changes.emit('change');
  }

  unplug(path) {
    this.#nodes.delete(path);
    for (const each of this.opened) if (each.path === path) each.device.simulate.unplug();
    this.#changes.emit('change');
  }

  /** The device that was opened last. */
  get device() {
    return this.opened.at(-1).device;
  }

  async list() {
    return [...this.#nodes].map(([path, { description }]) => {
      const { capability } = description;
      return { path, kind: 'camera', name: capability.card, links: [], usb: null, capability, error: null };
    });
  }

  changes(signal) {
    return on(this.#changes, 'change', { signal });
  }

  async open({ path }) {
    const { description, options } = this.#nodes.get(path);
    const device = await openVirtual(description, options);
    const frames = device.frames.bind(device);
    device.frames = (mode) => this.streams[this.streams.push(frames(mode)) - 1];
    this.opened.push({ path, device });
    return device;
  }
}

/** Serves a camera at `cam0` until the test ends. */
export async function serve(t, description = smallWebcam(), { host, ...options } = {}) {
  const machine = new Machine();
  machine.plug('cam0', description, options);
  const server = await startPreview(await machine.open({ path: 'cam0' }), { name: 'cam0', host, source: machine });
  t.after(() => server.close());
  return { machine, server, viewer: new Viewer(server.url) };
}
