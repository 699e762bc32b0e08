// A frame that has been checked and can be drawn, whether it is raw or JPEG.

import { isFullRange } from './colour.js';
import { frameBytes, isJpegFrame } from './files/jpeg-frame.js';
import { type JpegPicture, openJpeg } from './jpeg/decode/open.js';
import { openFrame, type Picture } from './picture.js';
import type { Colorimetry, ImageFrame, JpegFrame } from './types.js';

export type Source = Picture | JpegPicture;

export const isJpegPicture = (source: Source): source is JpegPicture => !('model' in source);

/** Whether it has no colour. */
export const isGreySource = (source: Source): boolean =>
  isJpegPicture(source) ? source.isGrey : source.model.kind === 'grey';

/** Checks a frame that must be JPEG. Its own header gives its size, whatever the frame says. */
export function openJpegFrame(frame: JpegFrame & Colorimetry): JpegPicture {
  return openJpeg(frameBytes(frame), isFullRange(frame));
}

/** Checks any frame. */
export function openSource(frame: ImageFrame): Source {
  return isJpegFrame(frame) ? openJpegFrame(frame) : openFrame(frame);
}
