/// <reference lib="esnext.disposable" preserve="true" />

export type { FeedHandler } from './handler.js';
export { type MjpegOptions, mjpegHandler } from './mjpeg.js';
export { type SnapshotHandlerOptions, snapshotHandler } from './snapshot.js';
