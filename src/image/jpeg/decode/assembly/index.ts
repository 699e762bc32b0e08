// The JPEG decoder, in AssemblyScript. The caller describes a picture with `begin`, `setWindow`, `addComponent`,
// `addScan` and `addMember`. For each frame it calls `startFrame` and `setData`, and then asks for bands of rows. All
// scans advance together, one row of units at a time, so the memory holds the compressed data and a few rows of
// samples, and never the picture.
export { setLevels } from './colour';
export { makeTable } from './huffman';
export { allocate } from './memory';
export { addComponent, addMember, addScan, begin, setData, setWindow, startFrame } from './picture';
export { finish, paintRows } from './rows';
