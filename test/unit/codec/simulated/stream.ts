// The stream of the simulated codec. It has H.264's start codes, and its unit types for a header, a key frame and another
// frame. A header holds a size as text, and a frame holds its visible NV12 samples as they are, so a misplaced byte shows.

export const HEADER = 0x67;
const [KEY, OTHER] = [0x65, 0x41];
/** Marks the first slice of a picture. */
const FIRST = 0x80;
export const SLICE_HEAD_BYTES = 5;

const unit = (head: number[], body: Uint8Array | string) =>
  Buffer.concat([Buffer.of(0, 0, 1, ...head), Buffer.from(body)]);
export const header = ({ width, height }) => unit([HEADER], `${width}x${height};`);
export const slice = (picture: Uint8Array, isKey = true) => unit([isKey ? KEY : OTHER, FIRST], picture);
export const END_MARK = unit([0x0b], '');
