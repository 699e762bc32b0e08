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

/** A stand-in for a machine's list of nodes. Each is a virtual camera that can be plugged in and out. */
export class Machine {
  /** The path of each device that has been opened, and the device. */
  opened = [];
  #nodes = new Map();
  #changes = new EventEmitter();

  /** Gives a device of the test's own, as another program would have. */
  async plug(path, description, options) {
    const device = await openVirtual(description, options);
    const open = device.simulate.open.bind(device.simulate);
    device.simulate.open = async () => this.opened[this.opened.push({ path, device: await open() }) - 1].device;
    this.#nodes.set(path, { path, kind: 'camera', name: device.capability.card, open: device.simulate.open });
    this.#changes.emit('change');
    return device;
  }

  async list() {
    return [...this.#nodes.values()];
  }

  changes(signal) {
    return on(this.#changes, 'change', { signal });
  }
}

/** Whether no stream holds the camera. */
export const isFree = (device) => device.setFormat({ pixelFormat: 'YUYV' }).then(Boolean, () => false);

/** Serves a camera at `cam0` until the test ends. */
export async function serve(t, description = smallWebcam(), { host, ...options } = {}) {
  const machine = new Machine();
  const device = await machine.plug('cam0', description, options);
  const server = await startPreview(await device.simulate.open(), { name: 'cam0', host, source: machine });
  t.after(() => server.close());
  return { machine, device, server, viewer: new Viewer(server.url) };
}
