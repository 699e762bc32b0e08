export type { AbiName } from './abi.js';
export { array, bytes, text } from './arrays.js';
export { decode, encode, type Layout, layoutOf } from './coding.js';
export { type Anonymous, anonymous, type Composite, type Fields, type Reserved, reserved } from './members.js';
export { bytePointer, pointer, pointer64 } from './pointers.js';
export {
  type IoctlRequest,
  type IoctlRequest as Request,
  noData,
  readOnly,
  readWrite,
  requestOf,
  writeOnly,
} from './request.js';
export { long, s8, s16, s32, s64, time_t, u8, u16, u32, u64, ulong } from './scalars.js';
export { struct } from './struct.js';
export type { Decoded, Encodable, Type } from './type.js';
export { union } from './union.js';
