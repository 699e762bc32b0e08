// The JPEG decoder, in AssemblyScript. The caller describes a picture with `begin`, `setWindow`, `addComponent`,
// `addScan` and `addMember`, and then asks for bands of rows. All scans advance together, one row of units at a time, so
// the memory holds the compressed data and a few rows of samples, and never the picture.
export { setLevels } from './colour';
export { makeTable } from './huffman';
export { addComponent, addMember, addScan, allocate, begin, setWindow } from './picture';
export { finish, paintRows } from './rows';
