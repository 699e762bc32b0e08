export { type RequestWaitOptions, readBuffer, waitForRequest } from './media/requests.js';
export * from './schema/index.js';
export { ioctl, ioctlSync } from './sys/ioctl.js';
export * from './uapi/index.js';
