import {
  anonymous,
  bytes,
  readWrite,
  reserved,
  s32,
  struct,
  text,
  u16,
  u32,
  ulong,
  union,
} from '../../schema/index.js';
import { named } from '../../schema/request.js';

const deviceNumber = struct({ major: u32, minor: u32 });

/** An entity, in the older API. */
export const media_entity_desc = struct({
  id: u32,
  name: text(32),
  type: u32,
  revision: u32,
  flags: u32,
  group_id: u32,
  pads: u16,
  links: u16,
  reserved: reserved(u32, 4),
  node: anonymous(
    union({
      dev: deviceNumber,
      alsa: struct({ card: u32, device: u32, subdevice: u32 }),
      v4l: deviceNumber,
      fb: deviceNumber,
      dvb: s32,
      raw: bytes(184),
    }),
  ),
});

/** Where to put an entity's pads and links. Both are bare addresses, as no field tells the driver how much room they have. */
export const media_links_enum = struct({ entity: u32, pads: ulong, links: ulong, reserved: reserved(u32, 4) });

/** One entity. `MEDIA_IOC_G_TOPOLOGY` gives them all at once. */
export const MEDIA_IOC_ENUM_ENTITIES = named('MEDIA_IOC_ENUM_ENTITIES', readWrite(0x01, media_entity_desc, '|'));
/** The pads and outgoing links of one entity. */
export const MEDIA_IOC_ENUM_LINKS = named('MEDIA_IOC_ENUM_LINKS', readWrite(0x02, media_links_enum, '|'));

/** In an id, asks for the entity after it. */
export const MEDIA_ENT_ID_FLAG_NEXT = 0x80000000;

/** The types of entity that functions replaced, and the version of that API. */
export const MEDIA_ENT_TYPE_SHIFT = 16,
  MEDIA_ENT_TYPE_MASK = 0xff0000,
  MEDIA_ENT_SUBTYPE_MASK = 0xffff,
  MEDIA_ENT_T_DEVNODE_UNKNOWN = 0x1ffff,
  MEDIA_ENT_T_DEVNODE = 0x10000,
  MEDIA_ENT_T_DEVNODE_V4L = 0x10001,
  MEDIA_ENT_T_DEVNODE_FB = 0x10002,
  MEDIA_ENT_T_DEVNODE_ALSA = 0x10003,
  MEDIA_ENT_T_DEVNODE_DVB = 0x10004,
  MEDIA_ENT_T_UNKNOWN = 0x0,
  MEDIA_ENT_T_V4L2_VIDEO = 0x10001,
  MEDIA_ENT_T_V4L2_SUBDEV = 0x20000,
  MEDIA_ENT_T_V4L2_SUBDEV_SENSOR = 0x20001,
  MEDIA_ENT_T_V4L2_SUBDEV_FLASH = 0x20002,
  MEDIA_ENT_T_V4L2_SUBDEV_LENS = 0x20003,
  MEDIA_ENT_T_V4L2_SUBDEV_DECODER = 0x20004,
  MEDIA_ENT_T_V4L2_SUBDEV_TUNER = 0x20005,
  MEDIA_API_VERSION = 0x100;
