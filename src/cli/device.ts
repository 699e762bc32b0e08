import { stat } from 'node:fs/promises';
import { type CameraMatch, type Device, listDevices, open } from '../index.js';
import { nodePath } from './operands.js';
import { tell } from './terminal.js';

async function isDescription(path: string): Promise<boolean> {
  const stats = await stat(path).catch(() => undefined);
  return stats ? stats.isFile() || stats.isFIFO() || stats.isSocket() : path.endsWith('.json');
}

/** USB ids, a serial number or a part of a name. */
async function matchOf(text: string): Promise<CameraMatch> {
  const [, vendor, product] = /^([\da-f]{4}):([\da-f]{4})$/i.exec(text) ?? [];
  if (vendor) return { vendorId: Number(`0x${vendor}`), productId: Number(`0x${product}`) };
  return (await listDevices()).some(({ usb }) => usb?.serial === text) ? { serial: text } : { name: text };
}

/** Opens a node, a camera by its identity, `virtual`, or a description file. With no name, the library's choice. */
export async function openNamed(name: string | undefined): Promise<Device> {
  if (!name) return open(name);
  const path = nodePath(name);
  const exists = (file: string): Promise<boolean> => stat(file).then(Boolean, () => false);
  if (path !== name && (await exists(path))) return open(path);
  if (name === 'virtual' || (await isDescription(name))) {
    const { openVirtual } = await import('../virtual/index.js');
    return openVirtual(name === 'virtual' ? undefined : name);
  }
  return path.includes('/') || (await exists(path)) ? open(path) : open(await matchOf(name));
}

export async function withDevice(name: string | undefined, work: (device: Device) => Promise<void>): Promise<void> {
  const device = await openNamed(name);
  try {
    if (device.virtual) tell(`Using a virtual device: ${device.capability.card}`);
    await work(device);
  } finally {
    await device.close();
  }
}
