// The numbers of UVC 1.0's requests, and this camera's own layout.

export const [CONTROL_INTERFACE, STREAM_INTERFACE] = [0, 1];
export const [VIDEO_ENDPOINT, STATUS_ENDPOINT] = [1, 2];
export const [SENSOR, PROCESSOR, EXTENSION, OUTPUT] = [1, 2, 3, 4];
export const CLOCK_HZ = 1_000_000;
/** The bit of an endpoint's address that says "to the host". */
export const IN = 0x80;

export const SET_CUR = 0x01;
export const [GET_CUR, GET_MIN, GET_MAX, GET_RES, GET_LEN, GET_INFO, GET_DEF] = [
  0x81, 0x82, 0x83, 0x84, 0x85, 0x86, 0x87,
];
export const LIMITS = { [GET_MIN]: 'min', [GET_MAX]: 'max', [GET_RES]: 'res', [GET_DEF]: 'def' };
export const [CAN_GET, CAN_SET, CHANGES_ITSELF] = [0x01, 0x02, 0x08];
export const [WRONG_STATE, OUT_OF_RANGE, INVALID_CONTROL, INVALID_REQUEST, UNKNOWN] = [2, 4, 6, 7, 255];
export const OK = Buffer.alloc(0);
