import { bytePointer, readWrite, struct, u8, u16 } from '../../schema/index.js';
import { named } from '../../schema/request.js';

/** One USB request to a control of an extension unit. */
export const uvc_xu_control_query = struct({ unit: u8, selector: u8, query: u8, size: u16, data: bytePointer('size') });

/** Reads or writes a control of an extension unit. `size` must be exactly what the query transfers. */
export const UVCIOC_CTRL_QUERY = named('UVCIOC_CTRL_QUERY', readWrite(0x21, uvc_xu_control_query, 'u'));

/** Values of `query`, from `linux/usb/video.h`. `LEN` transfers 2 bytes, `INFO` 1, and the rest the control's length. */
export const UVC_SET_CUR = 0x01,
  UVC_GET_CUR = 0x81,
  UVC_GET_MIN = 0x82,
  UVC_GET_MAX = 0x83,
  UVC_GET_RES = 0x84,
  UVC_GET_LEN = 0x85,
  UVC_GET_INFO = 0x86,
  UVC_GET_DEF = 0x87;

/** Bits of the byte that `UVC_GET_INFO` gives. */
export const UVC_CONTROL_CAP_GET = 0x1,
  UVC_CONTROL_CAP_SET = 0x2,
  UVC_CONTROL_CAP_DISABLED = 0x4,
  UVC_CONTROL_CAP_AUTOUPDATE = 0x8,
  UVC_CONTROL_CAP_ASYNCHRONOUS = 0x10;
