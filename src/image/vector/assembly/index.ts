// The vector kernels, in AssemblyScript. They work on bands of rows that the caller has copied into this memory.
// Each reads and writes whole vectors, so it may run past the end of a row by up to 64 bytes: rows are written in
// order, and the caller leaves room after the last.
export { demosaic } from './bayer';
export { expand, interleave, narrow, packRows, pick, resampleRows } from './bytes';
export { toFloatPlanes, toFloats } from './floats';
export { weigh, weighChroma } from './from-rgba';
export { setBlockChannels, setBlockMatrix } from './jpeg-blocks';
export { encodeUnits, endScan, startScan } from './jpeg-scan';
export { addRows, scaleAcross } from './scale';
export { mirror, transpose } from './turn';
export { colourPacked, colourPlanes, setMatrix } from './yuv';
