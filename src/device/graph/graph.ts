// A media graph as routing sees it: links lead to the entities themselves, since names need not be unique.
import { printable } from '../../sys/errors/error.js';
import * as uapi from '../../uapi/media/constants.js';
import { type NameOf, namesOf } from '../../uapi/names.js';

export const entityFunctions = namesOf(uapi, 'MEDIA_ENT_F_', 'BASE', 'OLD_BASE', 'OLD_SUBDEV_BASE', 'DTV_DECODER');
export const entityFlags = namesOf(uapi, 'MEDIA_ENT_FL_');
export const padFlags = namesOf(uapi, 'MEDIA_PAD_FL_');
export const linkFlags = namesOf(uapi, 'MEDIA_LNK_FL_', 'LINK_TYPE', 'DATA_LINK', 'INTERFACE_LINK', 'ANCILLARY_LINK');

/** Where pictures enter an entity (`'SINK'`) or leave it (`'SOURCE'`). */
export interface Pad {
  index: number;
  flags: NameOf<typeof padFlags>[];
}

/** A part of the hardware, such as a sensor or a scaler, or the memory behind a video node. */
export interface Entity {
  id: number;
  name: string;
  /** Such as `'CAM_SENSOR'`. A video node's is `'IO_V4L'`. */
  function: NameOf<typeof entityFunctions>;
  flags: NameOf<typeof entityFlags>[];
  /** Its video or subdevice node. Null if it has none, or none in `/dev`. */
  path: string | null;
  pads: Pad[];
}

/** `'IMMUTABLE'` links are always enabled, and `'DYNAMIC'` ones can be changed during a stream. */
export type LinkFlag = NameOf<typeof linkFlags>;

export interface Part extends Entity {
  /** The number of its node, whether or not that is in `/dev`. */
  readonly number: number | undefined;
  readonly isSubdevice: boolean;
}

export interface End {
  readonly part: Part;
  readonly pad: number;
}

export interface Edge {
  readonly source: End;
  readonly sink: End;
  flags: LinkFlag[];
}

export interface Graph {
  readonly parts: Part[];
  readonly edges: Edge[];
}

export const isEnabled = ({ flags }: Edge): boolean => flags.includes('ENABLED');
export const isFixed = ({ flags }: Edge): boolean => flags.includes('IMMUTABLE');
export const isVideoNode = (part: Part): boolean => part.function === 'IO_V4L';
export const isSink = ({ flags }: Pad): boolean => flags.includes('SINK');
export const sameEnd = (a: End, b: End): boolean => a.part === b.part && a.pad === b.pad;

export function mustConnect({ part, pad }: End): boolean {
  return part.pads[pad]?.flags.includes('MUST_CONNECT') ?? false;
}

/** Whether pictures start here. A receiver of TV or HDMI counts, though it may have a pad for each connector. */
export function isSensor(part: Part): boolean {
  if (['CAM_SENSOR', 'ATV_DECODER', 'DV_DECODER'].includes(part.function)) return true;
  return part.isSubdevice && part.pads.length > 0 && !part.pads.some(isSink);
}

/** The entities that `edges` join to those in `start`, in either direction. */
export function joinedTo(start: Part[], edges: Edge[]): Set<Part> {
  const joined = new Set(start);
  for (const part of joined) {
    for (const { source, sink } of edges) {
      if (source.part === part) joined.add(sink.part);
      if (sink.part === part) joined.add(source.part);
    }
  }
  return joined;
}

// Entities, pads and links are spelt as media-ctl spells them.
export const partText = ({ name }: Entity): string => `"${printable(name)}"`;
export const endText = ({ part, pad }: End): string => `${partText(part)}:${pad}`;
export const edgeText = ({ source, sink }: Edge): string => `${endText(source)} -> ${endText(sink)}`;

export function entityOf({ number, isSubdevice, ...entity }: Part): Entity {
  return entity;
}
