import { stat } from 'node:fs/promises';
import { type Device, open } from '../index.js';
import { nodePath } from './operands.js';
import { tell } from './terminal.js';

async function isDescription(path: string): Promise<boolean> {
  const stats = await stat(path).catch(() => undefined);
  return stats ? stats.isFile() || stats.isFIFO() || stats.isSocket() : path.endsWith('.json');
}

/** Opens a node, `virtual`, or a description file. With no name, the first camera. */
export async function openNamed(name: string | undefined): Promise<Device> {
  if (name === undefined || (name !== 'virtual' && !(await isDescription(name)))) return open(name && nodePath(name));
  const { openVirtual } = await import('../virtual/index.js');
  return openVirtual(name === 'virtual' ? undefined : name);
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
