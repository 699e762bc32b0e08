import type { Capability } from '../device/capability.js';
import { EventHub } from '../device/events/event-hub.js';
import { type FormatInfo, listFormats } from '../device/formats/format-list.js';
import type { BufferType } from '../model/format.js';
import type { Channel } from '../sys/channel.js';
import { Reopener } from './reopener.js';

/** What a memory-to-memory node does. A stateless decoder needs its stream parsed for it, and cannot be opened. */
export type CodecKind = 'encoder' | 'decoder' | 'stateless-decoder' | 'converter';

/** An encoder, a decoder or a converter on this machine. */
export interface CodecInfo {
  path: string;
  kind: CodecKind;
  /** The formats that it takes, as four-character codes. */
  from: string[];
  /** The formats that it gives. */
  to: string[];
}

/** The formats of stateless decoders, and the codec that each is the parsed form of. */
export const STATELESS: ReadonlyMap<string, string> = new Map(
  Object.entries({ S264: 'H264', S265: 'HEVC', MG2S: 'MPG2', VP8F: 'VP80', VP9F: 'VP90', AV1F: 'AV01', SFWH: 'FWHT' }),
);

/** An open memory-to-memory node. Its queues are named as its user sees them: the kernel's OUTPUT is `input`. */
export interface CodecNode {
  readonly channel: Channel;
  readonly events: EventHub;
  readonly reopener: Reopener;
  readonly info: CodecInfo;
  readonly input: BufferType;
  readonly output: BufferType;
}

/** Vendors' layouts of raw pictures that the kernel flags as compressed: MediaTek's, Qualcomm's and Raspberry Pi's. */
const VENDOR_LAYOUTS = /^(MT2.|Q\d\dC|PC[12].)$/;

const isCoded = ({ flags, pixelFormat }: FormatInfo): boolean =>
  flags.includes('COMPRESSED') && !VENDOR_LAYOUTS.test(pixelFormat);

/** A layout that is not known here may still look coded, so one such format on a side decides nothing. */
function kindFrom(from: FormatInfo[], to: FormatInfo[]): CodecKind {
  if (from.length > 0 && from.every(({ pixelFormat }) => STATELESS.has(pixelFormat))) return 'stateless-decoder';
  if (from.length > 0 && from.every(isCoded)) return 'decoder';
  return to.some(isCoded) && (to.every(isCoded) || !from.some(isCoded)) ? 'encoder' : 'converter';
}

export const codesOf = (formats: FormatInfo[]): string[] => formats.map(({ pixelFormat }) => pixelFormat);

export async function inspectCodec(channel: Channel, { deviceCaps }: Capability): Promise<CodecNode> {
  const isMultiplanar = deviceCaps.includes('VIDEO_M2M_MPLANE');
  const input = isMultiplanar ? 'VIDEO_OUTPUT_MPLANE' : 'VIDEO_OUTPUT';
  const output = isMultiplanar ? 'VIDEO_CAPTURE_MPLANE' : 'VIDEO_CAPTURE';
  const from = await listFormats(channel, input);
  const to = await listFormats(channel, output);
  const info = { path: channel.handle.path, kind: kindFrom(from, to), from: codesOf(from), to: codesOf(to) };
  const events = new EventHub(channel);
  return { channel, events, reopener: new Reopener(channel, events), info, input, output };
}
