// A listing is what a camera tells any host: { speed, device, strings, descriptors }. `device` is its device descriptor,
// `strings` are its texts by index, and `descriptors` are those of its video functions, in the camera's order.
import { readFileSync } from 'node:fs';
import { parseLsusb } from './lsusb.js';

/** Reads what `lsusb -v` printed, or a listing as JSON with each descriptor in hex. */
export function loadListing(path) {
  const text = readFileSync(path, 'utf8');
  if (!text.trimStart().startsWith('{')) return parseLsusb(text);
  const { speed, device, strings, descriptors } = JSON.parse(text);
  const bytesOf = (hex) => Buffer.from(hex, 'hex');
  return { speed, device: bytesOf(device), strings, descriptors: descriptors.map(bytesOf) };
}
