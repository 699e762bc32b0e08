import { types } from 'node:util';
import { checkOptions, integer, optional } from '../../model/arguments.js';
import { show } from '../../schema/misfit.js';
import { V4L2Error } from '../../sys/errors/error.js';
import type { DeviceInfo } from './list.js';

/** Which camera to open. It must match all that is given. */
export interface CameraMatch {
  /** A part of its name, in any case, or a pattern. The node's own name and the USB maker, product and interface count too. */
  name?: string | RegExp;
  /** Its whole USB serial number. */
  serial?: string;
  /** The USB maker's number, such as `0x046d`. */
  vendorId?: number;
  /** The USB model's number, such as `0x082d`. */
  productId?: number;
}

function text(value: unknown, what: string, expected: string): string {
  if (typeof value === 'string' && value !== '') return value;
  throw new TypeError(`${what} must be ${expected}, not ${show(value)}`);
}

/** A checked copy of the parts that were given. */
function checkMatch(match: CameraMatch): CameraMatch {
  checkOptions(match, 'The camera to open', ['name', 'serial', 'vendorId', 'productId']);
  const checked: CameraMatch = {
    name: optional(match.name, (name) => (types.isRegExp(name) ? name : text(name, 'name', 'some text or a RegExp'))),
    serial: optional(match.serial, (serial) => text(serial, 'serial', 'some text')),
    vendorId: optional(match.vendorId, (id) => integer(id, 'vendorId', 0, 0xffff)),
    productId: optional(match.productId, (id) => integer(id, 'productId', 0, 0xffff)),
  };
  return Object.fromEntries(Object.entries(checked).filter(([, value]) => value !== undefined));
}

/** A checked path or match. `usage` begins the error for anything else. */
export function checkCamera(which: string | CameraMatch, usage: string): string | CameraMatch {
  if (typeof which === 'string' && which !== '' && !which.includes('\0')) return which;
  // A URL or a RegExp has no keys of its own, so it would match any camera.
  if (Object.prototype.toString.call(which) === '[object Object]') return checkMatch(which as CameraMatch);
  throw new TypeError(`${usage}, not ${show(which)}`);
}

function matches({ name, nodeName, interfaceName, usb }: DeviceInfo, { name: wanted, ...ids }: CameraMatch): boolean {
  // A card's name is cut at 31 bytes, and often leaves out the maker. Whole, it is the product and the interface.
  const names = [
    name,
    nodeName,
    usb?.product,
    interfaceName,
    usb?.manufacturer && `${usb.manufacturer} ${usb.product ?? name}`,
    usb?.product && interfaceName && `${usb.product}: ${interfaceName}`,
  ];
  const isWanted = (each: string): boolean =>
    typeof wanted === 'string' ? each.toLowerCase().includes(wanted.toLowerCase()) : each.search(wanted ?? '') >= 0;
  return (
    (wanted === undefined || names.some((each) => each && isWanted(each))) &&
    Object.entries(ids).every(([key, value]) => usb?.[key as keyof typeof ids] === value)
  );
}

const hex = (id: number): string => `0x${id.toString(16).padStart(4, '0')}`;

function matchText(match: CameraMatch): string {
  const valueText = (value: string | RegExp | number): string =>
    typeof value === 'number' ? hex(value) : typeof value === 'string' ? JSON.stringify(value) : String(value);
  return Object.entries(match)
    .map(([key, value]) => `${key} ${valueText(value)}`)
    .join(', ');
}

function listText(nodes: readonly DeviceInfo[]): string {
  const lines = nodes.map(({ path, name, nodeName, interfaceName, usb, error }) => {
    const ids = usb && { vendorId: usb.vendorId, productId: usb.productId, ...(usb.serial && { serial: usb.serial }) };
    const facts = [
      matchText({ name, ...ids }),
      nodeName !== name && nodeName && `node ${show(nodeName)}`,
      interfaceName && !name.includes(interfaceName) && `interface ${show(interfaceName)}`,
      error?.code,
    ];
    return `${path} (${facts.filter(Boolean).join(', ')})`;
  });
  return lines.join('; ');
}

/** The nodes of one camera share their place on the bus. Two cameras of one model may share all else. */
const cameraOf = ({ path, capability }: DeviceInfo): string =>
  capability?.busInfo ? `${capability.driver} ${capability.busInfo}` : path;

/** Advice for a match that fits several cameras. A link by path stays the same for as long as the socket does. */
function howToChoose(nodes: readonly DeviceInfo[]): string {
  const firstNodes = nodes.filter((node) => nodes.find((other) => cameraOf(other) === cameraOf(node)) === node);
  const serials = new Set(firstNodes.map(({ usb }) => usb?.serial).filter(Boolean));
  if (serials.size === firstNodes.length) return 'give a serial, or open one by its path';
  const links = firstNodes.flatMap(({ links }) => links.find((link) => link.includes('/by-path/')) ?? []);
  const advice = 'no serial tells them apart, so open one by its path';
  return links.length > 0 ? `${advice}, or by the link for its socket: ${links.join(' or ')}` : advice;
}

/** The paths of the nodes that match, which all belong to one camera. */
export function nodesMatching(all: readonly DeviceInfo[], match: CameraMatch): string[] {
  const cameras = all.filter(({ kind, error }) => kind === 'camera' || (kind === 'unknown' && error));
  const matching = cameras.filter((node) => matches(node, match));
  const usable = matching.filter(({ error }) => !error);
  const count = new Set(usable.map(cameraOf)).size;
  if (count === 1) return usable.map(({ path }) => path);
  if (count > 1) {
    const reason = `${count} cameras match ${matchText(match)}: ${listText(usable)}; ${howToChoose(usable)}`;
    throw new V4L2Error({ code: 'ENOTUNIQ', syscall: 'open', reason });
  }
  const there = cameras.length > 0 ? `there is ${listText(cameras)}` : 'there is none at all';
  const reason = `no camera matches ${matchText(match)}; ${there}`;
  throw matching[0]?.error ?? new V4L2Error({ code: 'ENOENT', syscall: 'open', reason });
}
