import type { Size } from '../model/size.js';

/** The picture that is asked of a camera. Any part can be left out. */
export interface RequestedMode {
  width?: number;
  height?: number;
  fps?: number;
  /** A code such as `'YUYV'`, or a name such as `'mjpeg'`. */
  pixelFormat?: string;
}

export const hasSize = ({ width, height }: RequestedMode): boolean => (width ?? height) !== undefined;

export function meetsSize(got: Partial<Size>, { width = got.width, height = got.height }: RequestedMode): boolean {
  return width === got.width && height === got.height;
}
