/** What a picture that is made from a pixel format shows, the most ordinary first. */
export const PICTURE_KINDS = ['colour', 'jpeg', 'bayer', 'grey', 'depth'] as const;

export type PictureKind = (typeof PICTURE_KINDS)[number];

/** Every pixel format that the image layer turns into a picture, spelt as drivers give it. A test holds the two together. */
export const PICTURE_FORMATS: Readonly<Record<PictureKind, readonly string[]>> = {
  colour: [
    ...['YUYV', 'YVYU', 'UYVY', 'VYUY', 'NV12', 'NV21', 'NV16', 'NV61', 'NM12', 'NM21', 'NM16', 'NM61'],
    ...['YU12', 'YV12', '422P', 'YM12', 'YM21', 'YM16', 'YM61'],
    ...['RGBP', 'RGBR', 'RGB3', 'BGR3', 'RGB4', 'BGR4', 'AB24', 'XB24', 'AR24', 'XR24', 'BA24', 'BX24', 'RA24', 'RX24'],
  ],
  jpeg: ['MJPG', 'JPEG'],
  bayer: [],
  grey: ['GREY', 'Y10 ', 'Y12 ', 'Y14 ', 'Y16 ', 'Y16 -BE'],
  depth: [],
};

/** The place of a pixel format's kind in `PICTURE_KINDS`, or `Infinity` if no picture can be made from it. */
export function pictureRank(pixelFormat: string): number {
  const rank = PICTURE_KINDS.findIndex((kind) => PICTURE_FORMATS[kind].includes(pixelFormat));
  return rank < 0 ? Infinity : rank;
}
