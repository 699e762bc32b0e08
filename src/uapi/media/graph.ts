import {
  anonymous,
  array,
  pointer64,
  readWrite,
  reserved,
  struct,
  text,
  u16,
  u32,
  u64,
  union,
} from '../../schema/index.js';
import { named } from '../../schema/request.js';

const packed = { packed: true };

/** Who a media device is. */
export const media_device_info = struct({
  driver: text(16),
  model: text(32),
  serial: text(40),
  bus_info: text(32),
  media_version: u32,
  hw_revision: u32,
  driver_version: u32,
  reserved: reserved(u32, 31),
});

/** A part of the hardware, or the memory that it writes to. */
export const media_v2_entity = struct(
  { id: u32, name: text(64), function: u32, flags: u32, reserved: reserved(u32, 5) },
  packed,
);

/** The number of a device node. */
export const media_v2_intf_devnode = struct({ major: u32, minor: u32 }, packed);

/** A device node that controls entities. */
export const media_v2_interface = struct(
  {
    id: u32,
    intf_type: u32,
    flags: u32,
    reserved: reserved(u32, 9),
    node: anonymous(union({ devnode: media_v2_intf_devnode, raw: array(u32, 16) })),
  },
  packed,
);

/** Where data enters or leaves an entity. */
export const media_v2_pad = struct(
  { id: u32, entity_id: u32, flags: u32, index: u32, reserved: reserved(u32, 4) },
  packed,
);

/** A link between two pads, from an interface to an entity, or between two entities. */
export const media_v2_link = struct(
  { id: u32, source_id: u32, sink_id: u32, flags: u32, reserved: reserved(u32, 6) },
  packed,
);

/** A whole graph. The driver sets each count, and fills in the arrays that are given. */
export const media_v2_topology = struct(
  {
    topology_version: u64,
    num_entities: u32,
    reserved1: reserved(u32),
    ptr_entities: pointer64(media_v2_entity, 'num_entities'),
    num_interfaces: u32,
    reserved2: reserved(u32),
    ptr_interfaces: pointer64(media_v2_interface, 'num_interfaces'),
    num_pads: u32,
    reserved3: reserved(u32),
    ptr_pads: pointer64(media_v2_pad, 'num_pads'),
    num_links: u32,
    reserved4: reserved(u32),
    ptr_links: pointer64(media_v2_link, 'num_links'),
  },
  packed,
);

/** One end of a link. */
export const media_pad_desc = struct({ entity: u32, index: u16, flags: u32, reserved: reserved(u32, 2) });

/** A link between two pads. */
export const media_link_desc = struct({
  source: media_pad_desc,
  sink: media_pad_desc,
  flags: u32,
  reserved: reserved(u32, 2),
});

/** Who the device is. */
export const MEDIA_IOC_DEVICE_INFO = named('MEDIA_IOC_DEVICE_INFO', readWrite(0x00, media_device_info, '|'));
/** Enables or disables a link. Its other flags must be given as they are. */
export const MEDIA_IOC_SETUP_LINK = named('MEDIA_IOC_SETUP_LINK', readWrite(0x03, media_link_desc, '|'));
/** The graph at one moment. It answers ENOSPC if an array is too short. */
export const MEDIA_IOC_G_TOPOLOGY = named('MEDIA_IOC_G_TOPOLOGY', readWrite(0x04, media_v2_topology, '|'));

/** Whether entities have flags, which they do from Linux 4.19 on. */
export const MEDIA_V2_ENTITY_HAS_FLAGS = (mediaVersion: number): boolean => mediaVersion >= 0x041300;

/** Whether pads have an index, which came in the same version. */
export const MEDIA_V2_PAD_HAS_INDEX = MEDIA_V2_ENTITY_HAS_FLAGS;
