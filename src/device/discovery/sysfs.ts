import { readFile, realpath } from 'node:fs/promises';
import { dirname, join } from 'node:path';

/** The USB device that a node belongs to. A text that the device does not give is null. */
export interface UsbInfo {
  /** The maker's number, which `lsusb` prints in hex before the colon. */
  vendorId: number;
  /** The model's number, which `lsusb` prints in hex after the colon. */
  productId: number;
  /** Cheap cameras of one model often share one. */
  serial: string | null;
  manufacturer: string | null;
  product: string | null;
  /** Of the link as it is now, in Mbit/s: 480 for USB 2, and 5000 or more for USB 3. */
  speed: number | null;
}

/** A character device's folder, by its number. Its name may be another in a container, or behind a link. */
export function folderOfDevice(rdev: number): string {
  return `/sys/dev/char/${(rdev >>> 8) & 0xfff}:${(rdev & 0xff) | ((rdev >>> 12) & 0xfff00)}`;
}

/** Null where it is missing or empty, as all of sysfs may be. */
export async function readAttribute(folder: string, name: string): Promise<string | null> {
  return (await readFile(join(folder, name), 'utf8').catch(() => '')).trim() || null;
}

/** The folders of the USB device above a node, and of its interface that leads there. */
export async function usbFolders(node: string): Promise<{ device: string; interface: string } | null> {
  let below = await realpath(node).catch(() => '/');
  for (let folder = dirname(below); folder !== below; [below, folder] = [folder, dirname(folder)]) {
    if (await readAttribute(folder, 'idVendor')) return { device: folder, interface: below };
  }
  return null;
}

export async function readInterfaceName(node: string): Promise<string | null> {
  const folders = await usbFolders(node);
  return folders && readAttribute(folders.interface, 'interface');
}

export async function readUsbInfo(node: string): Promise<UsbInfo | null> {
  const folders = await usbFolders(node);
  if (!folders) return null;
  const read = (name: string): Promise<string | null> => readAttribute(folders.device, name);
  const [vendorId, productId] = [Number(`0x${await read('idVendor')}`), Number(`0x${await read('idProduct')}`)];
  // It was unplugged meanwhile.
  if (Number.isNaN(vendorId + productId)) return null;
  return {
    vendorId,
    productId,
    serial: await read('serial'),
    manufacturer: await read('manufacturer'),
    product: await read('product'),
    speed: Number(await read('speed')) || null,
  };
}
