import { bytes, pointer, readWrite, reserved, struct, text, u8, u32 } from '../../schema/index.js';
import { named } from '../../schema/request.js';

/** How the bits of a mapped control are read. */
export const UVC_CTRL_DATA_TYPE_RAW = 0,
  UVC_CTRL_DATA_TYPE_SIGNED = 1,
  UVC_CTRL_DATA_TYPE_UNSIGNED = 2,
  UVC_CTRL_DATA_TYPE_BOOLEAN = 3,
  UVC_CTRL_DATA_TYPE_ENUM = 4,
  UVC_CTRL_DATA_TYPE_BITMASK = 5,
  UVC_CTRL_DATA_TYPE_RECT = 6;

/** What the driver knows that a control can do. */
export const UVC_CTRL_FLAG_SET_CUR = 0x1,
  UVC_CTRL_FLAG_GET_CUR = 0x2,
  UVC_CTRL_FLAG_GET_MIN = 0x4,
  UVC_CTRL_FLAG_GET_MAX = 0x8,
  UVC_CTRL_FLAG_GET_RES = 0x10,
  UVC_CTRL_FLAG_GET_DEF = 0x20,
  UVC_CTRL_FLAG_RESTORE = 0x40,
  UVC_CTRL_FLAG_AUTO_UPDATE = 0x80,
  UVC_CTRL_FLAG_ASYNCHRONOUS = 0x100,
  UVC_CTRL_FLAG_GET_RANGE = 0x3e;

/** Bytes in the name of a menu item. */
export const UVC_MENU_NAME_LEN = 32;

/** One item of a mapped menu. */
export const uvc_menu_info = struct({ value: u32, name: text(UVC_MENU_NAME_LEN) });

/** Which bits of an extension unit's control make a V4L2 control. `entity` is the unit's GUID. */
export const uvc_xu_control_mapping = struct({
  id: u32,
  name: text(32),
  entity: bytes(16),
  selector: u8,
  size: u8,
  offset: u8,
  v4l2_type: u32,
  data_type: u32,
  menu_info: pointer(uvc_menu_info, 'menu_count'),
  menu_count: u32,
  reserved: reserved(u32, 4),
});

/** Offers part of an extension unit's control as a V4L2 control, until the camera is unplugged. */
export const UVCIOC_CTRL_MAP = named('UVCIOC_CTRL_MAP', readWrite(0x20, uvc_xu_control_mapping, 'u'));
