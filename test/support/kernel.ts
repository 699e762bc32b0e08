import { release } from 'node:os';

/** Whether a kernel is like that of `x64-newest`, with rectangles as controls and a uvcvideo that lets cameras sleep. */
export function isAfter612(version) {
  const [major, minor] = version.split('.').map(Number);
  return major > 6 || (major === 6 && minor > 12);
}

export const IS_AFTER_6_12 = isAfter612(release());

/** Whether a camera, or its twin, is on the uvcvideo that lets any file set the mode while none has buffers. */
export const isLaterUvcvideo = ({ capability }) => capability.driver === 'uvcvideo' && isAfter612(capability.version);
