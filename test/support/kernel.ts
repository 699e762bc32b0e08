import { release } from 'node:os';

const [major, minor] = release().split('.').map(Number);

/** Whether this is a kernel like that of `x64-newest`, with rectangles as controls and a uvcvideo that lets cameras sleep. */
export const IS_AFTER_6_12 = major > 6 || (major === 6 && minor > 12);
