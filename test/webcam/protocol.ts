// The numbers of USB 2.0 chapter 9, and of UVC's descriptors and requests.

export const [DEVICE, CONFIGURATION, STRING, INTERFACE, ENDPOINT, ASSOCIATION, CAPABILITIES] = [1, 2, 3, 4, 5, 11, 15];
export const [CLASS_INTERFACE, CLASS_ENDPOINT, COMPANION] = [0x24, 0x25, 0x30];
export const [ISOCHRONOUS, BULK, INTERRUPT] = [1, 2, 3];
/** The bit of an endpoint's address that says "to the host". */
export const IN = 0x80;

export const VIDEO_CLASS = 0x0e;
export const [VIDEO_CONTROL, VIDEO_STREAMING] = [1, 2];
export const [HEADER, INPUT_TERMINAL, OUTPUT_TERMINAL, SELECTOR_UNIT, PROCESSING_UNIT, EXTENSION_UNIT] = [
  1, 2, 3, 4, 5, 6,
];
export const [RAW_FORMAT, RAW_FRAME, MJPEG_FORMAT, MJPEG_FRAME, COLOUR_MATCHING] = [4, 5, 6, 7, 13];
export const [FRAME_BASED_FORMAT, FRAME_BASED_FRAME] = [16, 17];

export const SET_CUR = 0x01;
export const [GET_CUR, GET_MIN, GET_MAX, GET_RES, GET_LEN, GET_INFO, GET_DEF] = [
  0x81, 0x82, 0x83, 0x84, 0x85, 0x86, 0x87,
];
export const LIMITS = { [GET_MIN]: 'min', [GET_MAX]: 'max', [GET_RES]: 'res', [GET_DEF]: 'def' };
export const [CAN_GET, CAN_SET, CHANGES_ITSELF] = [0x01, 0x02, 0x08];
export const [WRONG_STATE, OUT_OF_RANGE, INVALID_CONTROL, INVALID_REQUEST, UNKNOWN] = [2, 4, 6, 7, 255];
export const OK = Buffer.alloc(0);
