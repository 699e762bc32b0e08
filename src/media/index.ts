/// <reference lib="esnext.disposable" preserve="true" />

export { type BusCode, type BusFormat, mbusCode } from '../device/graph/bus-format.js';
export type { Entity, LinkFlag, Pad } from '../device/graph/graph.js';
export type { LinkEnd } from './lookup.js';
export type { Link, Media, MediaInfo, Topology } from './media.js';
export { type ListedMedia, listMedia, openMedia, openSubdevice } from './open.js';
export type { SizeSpan } from './pads.js';
export type { Route, RouteOptions } from './routing/route.js';
export type { PadOptions, Subdevice } from './subdevice.js';
