import { bytes, struct, u8, u16, u64 } from '../../schema/index.js';

/** The head of a block in a metadata buffer. `buf` only marks where its other `length - 2` bytes start. */
export const uvc_meta_buf = struct({ ns: u64, sof: u16, length: u8, flags: u8, buf: bytes(0) }, { packed: true });
