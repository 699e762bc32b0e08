import { reserved, struct, text, u32 } from '../../schema/index.js';

/** One audio input. */
export const v4l2_audio = struct({
  index: u32,
  name: text(32),
  capability: u32,
  mode: u32,
  reserved: reserved(u32, 2),
});

/** What an audio input can do, and its mode. `AVL` is automatic volume level. */
export const V4L2_AUDCAP_STEREO = 0x1,
  V4L2_AUDCAP_AVL = 0x2,
  V4L2_AUDMODE_AVL = 0x1;

/** One audio output. */
export const v4l2_audioout = struct({
  index: u32,
  name: text(32),
  capability: u32,
  mode: u32,
  reserved: reserved(u32, 2),
});
