import { findModel, isJpegFormat } from './pixel-formats.js';

/** What a picture that is made from a pixel format shows, the most ordinary first. */
const PICTURE_KINDS = ['colour', 'jpeg', 'bayer', 'grey', 'depth'];

function pictureKind(pixelFormat: string): string | undefined {
  if (isJpegFormat(pixelFormat)) return 'jpeg';
  const model = findModel(pixelFormat);
  if (model?.kind === 'grey') return model.isDistance ? 'depth' : 'grey';
  return model && (model.kind === 'bayer' ? 'bayer' : 'colour');
}

/** How ordinary the picture from a pixel format is, from 0 for colour; `Infinity` if no picture can be made from it. */
export function pictureRank(pixelFormat: string): number {
  const kind = pictureKind(pixelFormat);
  return kind === undefined ? Infinity : PICTURE_KINDS.indexOf(kind);
}

/** Whether a picture can be made from a pixel format. */
export const isPictureFormat = (pixelFormat: string): boolean => pictureKind(pixelFormat) !== undefined;

/** Whether a pixel format has one value a pixel and no colour: brightness, heat or distance. */
export const isGreyFormat = (pixelFormat: string): boolean => findModel(pixelFormat)?.kind === 'grey';
