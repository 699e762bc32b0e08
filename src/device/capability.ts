import { type BufferType, bufferTypes } from '../model/format.js';
import { hasQuirk } from '../model/quirks.js';
import type { Channel } from '../sys/channel.js';
import { type NameOf, namesOf } from '../uapi/names.js';
import * as uapi from '../uapi/videodev2/capability.js';
import { VIDIOC_QUERYCAP } from '../uapi/videodev2/ioctls.js';

export const capabilityFlags = namesOf(uapi, 'V4L2_CAP_', 'ASYNCIO');

/** One thing that a device can do. */
export type CapabilityFlag = NameOf<typeof capabilityFlags>;

/** Who a node is and what it can do. */
export interface Capability {
  driver: string;
  card: string;
  busInfo: string;
  /** As `'6.12.1'`. Most drivers give the kernel's version. */
  version: string;
  /** What the whole device can do, through all of its nodes. */
  capabilities: CapabilityFlag[];
  /** What this node can do. The same as `capabilities` where the driver does not tell them apart. */
  deviceCaps: CapabilityFlag[];
}

export async function queryCapability(channel: Channel): Promise<Capability> {
  const { driver, card, bus_info, version, capabilities, device_caps } = await channel.call(VIDIOC_QUERYCAP);
  return {
    driver,
    // Some cameras end their name with a line feed, and one that was cut short may end with a space.
    card: card.trim(),
    busInfo: bus_info,
    version: `${version >>> 16}.${(version >>> 8) & 0xff}.${version & 0xff}`,
    capabilities: capabilityFlags.flags(capabilities),
    deviceCaps: capabilityFlags.flags(capabilities & uapi.V4L2_CAP_DEVICE_CAPS ? device_caps : capabilities),
  };
}

/** Every buffer type, most wanted first. A node has one if it has the flag of the same name, or the one given here. */
const typesByPreference: readonly (readonly [BufferType & CapabilityFlag, CapabilityFlag?])[] = [
  ['VIDEO_CAPTURE', 'VIDEO_M2M'],
  ['VIDEO_CAPTURE_MPLANE', 'VIDEO_M2M_MPLANE'],
  ['VIDEO_OUTPUT', 'VIDEO_M2M'],
  ['VIDEO_OUTPUT_MPLANE', 'VIDEO_M2M_MPLANE'],
  ['META_CAPTURE'],
  ['META_OUTPUT'],
  ['VBI_CAPTURE'],
  ['VBI_OUTPUT'],
  ['SLICED_VBI_CAPTURE'],
  ['SLICED_VBI_OUTPUT'],
  ['SDR_CAPTURE'],
  ['SDR_OUTPUT'],
  ['VIDEO_OVERLAY'],
  ['VIDEO_OUTPUT_OVERLAY'],
];

/** The buffer types of a node. The first is the one that calls use by default. */
export function bufferTypesOf({ deviceCaps }: Pick<Capability, 'deviceCaps'>): BufferType[] {
  const has = (flag?: CapabilityFlag): boolean => deviceCaps.includes(flag as CapabilityFlag);
  // A false memory-to-memory flag may stand beside the one that says which way the node faces now.
  const named = typesByPreference.filter(([type]) => has(type));
  const implied = typesByPreference.filter(([type, shared]) => !has(type) && has(shared));
  return [...named, ...implied].map(([type]) => type);
}

/** Whether the node turns the frames written to it into those read from it, for one open file. */
export function isMemoryToMemory(capability: Capability): boolean {
  const isFlagged = capability.deviceCaps.some((flag) => flag.startsWith('VIDEO_M2M'));
  return isFlagged && !hasQuirk(capability, 'falselyClaimsM2m');
}

/**
 * Whether a media pipeline feeds the node (`IO_MC`). It then lists every format that some pipeline could bring, but
 * carries only the one size and format that its pipeline is set up for.
 */
export function needsPipeline({ deviceCaps }: Capability): boolean {
  return deviceCaps.includes('IO_MC');
}

export function isVideo(type: BufferType): boolean {
  return /^VIDEO_(CAPTURE|OUTPUT)(_MPLANE)?$/.test(type);
}

/** An open device as its topics see it. */
export class Node {
  /** Its running streams, and the channel that each uses. */
  readonly streams = new Map<BufferType, Channel>();

  constructor(
    readonly channel: Channel,
    public capability: Capability,
  ) {}

  /** Whether a stream runs on its own descriptor. */
  get isStreaming(): boolean {
    return [...this.streams.values()].includes(this.channel);
  }

  /** The type that was asked for, checked, or else the node's own. */
  typeOrOwn(type: BufferType | undefined): BufferType | undefined {
    return type === undefined ? bufferTypesOf(this.capability)[0] : bufferTypes.name(bufferTypes.value(type, 'type'));
  }

  /** Like `typeOrOwn`, for calls that make no sense without a type. */
  requireType(type: BufferType | undefined): BufferType {
    const found = this.typeOrOwn(type);
    if (found) return found;
    throw this.channel.error('ENOTTY', 'this node carries no buffers, so it has no format; use a video node');
  }
}
