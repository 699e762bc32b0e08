import { hasQuirk } from '../../model/quirks.js';
import type { Capability, CapabilityFlag } from '../capability.js';

/** What a node is for. `'camera'` covers capture cards too; `'unknown'` is a video node that could not be asked. */
export type DeviceKind =
  'camera' | 'output' | 'codec' | 'isp' | 'metadata' | 'vbi' | 'radio' | 'sdr' | 'touch' | 'subdevice' | 'unknown';

/** The names that the kernel gives nodes, in the order of a listing, and what each name alone tells. */
export const kindsByPrefix: ReadonlyMap<string, DeviceKind> = new Map([
  ['video', 'unknown'],
  ['vbi', 'vbi'],
  ['radio', 'radio'],
  ['swradio', 'sdr'],
  ['v4l-touch', 'touch'],
  ['v4l-subdev', 'subdevice'],
]);

export function kindOf(capability: Capability): DeviceKind {
  const has = (...flags: CapabilityFlag[]): boolean => flags.some((flag) => capability.deviceCaps.includes(flag));
  if (hasQuirk(capability, 'isImageProcessor')) return 'isp';
  if (has('VIDEO_M2M', 'VIDEO_M2M_MPLANE') && !hasQuirk(capability, 'falselyClaimsM2m')) return 'codec';
  if (has('TOUCH')) return 'touch';
  if (has('VIDEO_CAPTURE', 'VIDEO_CAPTURE_MPLANE')) return 'camera';
  if (has('VIDEO_OUTPUT', 'VIDEO_OUTPUT_MPLANE', 'VIDEO_M2M')) return 'output';
  if (has('META_CAPTURE', 'META_OUTPUT')) return 'metadata';
  if (has('VBI_CAPTURE', 'VBI_OUTPUT', 'SLICED_VBI_CAPTURE', 'SLICED_VBI_OUTPUT')) return 'vbi';
  if (has('SDR_CAPTURE', 'SDR_OUTPUT')) return 'sdr';
  return has('RADIO', 'TUNER', 'MODULATOR') ? 'radio' : 'unknown';
}
