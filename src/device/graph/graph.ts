// A media graph as routing sees it. Names need not be unique, so its links hold the entities themselves.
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
  /** Unique in its graph, which a name need not be. */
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

/** An entity, with what only routing needs to know. */
export interface Part extends Entity {
  /** The number of its node, whether or not that is in `/dev`. */
  readonly number: number | undefined;
  readonly isSubdevice: boolean;
}

/** One pad of an entity. */
export interface End {
  readonly part: Part;
  readonly pad: number;
}

/** A link. */
export interface Edge {
  readonly source: End;
  readonly sink: End;
  flags: LinkFlag[];
  /** The source pads of its sink's entity that carry other inputs, and not this one. `markCrossbars` finds them. */
  bypasses?: readonly number[];
}

export interface Graph {
  readonly parts: Part[];
  readonly edges: Edge[];
}

export const isEnabled = ({ flags }: Edge): boolean => flags.includes('ENABLED');
export const isImmutable = ({ flags }: Edge): boolean => flags.includes('IMMUTABLE');
export const isVideoNode = (part: Part): boolean => part.function === 'IO_V4L';
export const isSink = ({ flags }: Pad): boolean => flags.includes('SINK');
export const sameEnd = (a: End, b: End): boolean => a.part === b.part && a.pad === b.pad;

export function mustConnect({ part, pad }: End): boolean {
  return part.pads[pad]?.flags.includes('MUST_CONNECT') ?? false;
}

/** Whether pictures start here. A receiver of TV or HDMI counts, though it may have a pad for each connector. */
export function isSensor(part: Part): boolean {
  if (['CAM_SENSOR', 'ATV_DECODER', 'DV_DECODER'].includes(part.function)) return true;
  // The HDMI receiver of an adv748x calls itself IO_DTV.
  return part.isSubdevice && part.pads.length > 0 && (part.function === 'IO_DTV' || !part.pads.some(isSink));
}

/** The entities in `start`, and all that can be reached from them by going from the first of a pair to the second. */
function reachedFrom(start: Part[], steps: [End, End][]): Set<Part> {
  const reached = new Set(start);
  for (const part of reached) for (const [from, to] of steps) if (from.part === part) reached.add(to.part);
  return reached;
}

const forward = ({ source, sink }: Edge): [End, End] => [source, sink];
const backward = ({ source, sink }: Edge): [End, End] => [sink, source];

// Each of these includes `start`.
export const downstreamOf = (start: Part[], edges: Edge[]): Set<Part> => reachedFrom(start, edges.map(forward));
export const joinedTo = (start: Part[], edges: Edge[]): Set<Part> =>
  reachedFrom(start, [...edges.map(forward), ...edges.map(backward)]);

/** Whether what comes in by one link can leave by another. */
export const leadsTo = ({ sink, bypasses }: Edge, { source }: Edge): boolean =>
  sink.part === source.part && !bypasses?.includes(source.pad);

/** Whether pictures can get from a sensor to an entity by these links. */
export function hasSensorBehind(part: Part, edges: Edge[]): boolean {
  const behind = new Set(edges.filter(({ sink }) => sink.part === part));
  for (const later of behind) for (const edge of edges) if (leadsTo(edge, later)) behind.add(edge);
  return [...behind].some(({ source }) => isSensor(source.part));
}

/** The links in `start`, and all that are joined to them other than across a crossbar. */
export function laneOf(start: Edge[], edges: Edge[]): Set<Edge> {
  const crossbars = edges.filter(({ bypasses }) => bypasses?.length).map(({ sink }) => sink.part);
  const endsOf = ({ source, sink }: Edge): Part[] => [source.part, sink.part];
  const areJoined = (a: Edge, b: Edge): boolean =>
    leadsTo(a, b) || leadsTo(b, a) || endsOf(a).some((part) => endsOf(b).includes(part) && !crossbars.includes(part));
  const lane = new Set(start);
  for (const own of lane) for (const edge of edges) if (!lane.has(edge) && areJoined(own, edge)) lane.add(edge);
  return lane;
}

/** Whether a link of a video node is enabled though it need not be. Some drivers wait until that node streams too. */
export const isOptionalNodeLink = (edge: Edge): boolean =>
  isEnabled(edge) && !isImmutable(edge) && (isVideoNode(edge.source.part) || isVideoNode(edge.sink.part));

// Entities, pads and links are spelt as media-ctl spells them.
export const partText = ({ name }: Entity): string => `"${printable(name)}"`;
export const endText = ({ part, pad }: End): string => `${partText(part)}:${pad}`;
export const edgeText = ({ source, sink }: Edge): string => `${endText(source)} -> ${endText(sink)}`;

export function entityOf({ number, isSubdevice, ...entity }: Part): Entity {
  return entity;
}
