// What is known about the picture that is being decoded.
import { allocate, MARGIN, releaseFrom } from './memory';
import { makePlaces } from './places';
import { emptyQueue } from './transform';

/** The most blocks in a unit: three components of four by four. */
const MOST_BLOCKS = 48;
/** More than a block can take, which is how far the decoder may read past its data before it notices. */
const OVERRUN = 256 + MARGIN;

// What becomes of a block. One that shrinks needs no transform: each coefficient is added to its few samples as it is
// read, and its kind is the number of vectors that those take.
export const UNWANTED = 0;
export const WHOLE = 8;

@unmanaged
export class Component {
  places: usize;
  kind: i32;
  /** The samples that a block becomes. */
  blockWidth: u32;
  blockHeight: u32;
  /** The samples in a unit of an interleaved scan, and in the picture. */
  unitWidth: u32;
  unitHeight: u32;
  width: u32;
  height: u32;
  /** The last `keptRows` rows, as a ring. */
  samples: usize;
  stride: u32;
  keptRows: u32;
  /** Two rows for upsampling. */
  blended: usize;
  widened: usize;
  lastDc: i32;

  // @inline
  row(index: u32): usize {
    return this.samples + (index % this.keptRows) * this.stride;
  }
}

/** One of the blocks in a scan's unit. */
@unmanaged
export class Block {
  component: Component;
  /** These three are the component's, one load nearer. */
  places: usize;
  kind: i32;
  stride: u32;
  dcTable: usize;
  acTable: usize;
  /** Where it lies in the unit, and how far that is from the next unit, in samples. */
  left: u32;
  top: u32;
  step: u32;
  /** Its first sample in the unit that is decoded next. */
  to: usize;
}

@unmanaged
export class ScanState {
  /** What is left of the data. An end marker follows it. */
  input: usize;
  /** The end of the memory that an interval is unstuffed into, backwards. */
  reversed: usize;
  /** The addresses of the next bit and of the first one past the interval. They count down. */
  position: u32;
  limit: u32;
  /** The marker that ends the interval. */
  marker: u32;
  interval: u32;
  unitsLeft: u32;
  restarts: u32;
  unitsAcross: u32;
  unitsDown: u32;
  /** Its units for each of the picture's: more than one only if it has a single component. */
  columnsAtOnce: u32;
  rowsAtOnce: u32;
  blocks: usize;
  blocksEnd: usize;
}

/** Sizes are in pixels of the shrunk picture. */
@unmanaged
class Picture {
  unitWidth: u32;
  unitHeight: u32;
  unitsAcross: u32;
  unitsDown: u32;
  /** The rows of units that have been decoded. */
  decoded: u32;
  /** The window, which reaches down as far as rows are asked for. */
  left: u32;
  top: u32;
  width: u32;
  wantedComponents: u32;
  isRgb: bool;
  scanCount: u32;
}

export const picture = changetype<Picture>(memory.data(offsetof<Picture>(), 16));
const COMPONENTS = memory.data(3 * offsetof<Component>(), 16);
const SCANS = memory.data(3 * offsetof<ScanState>(), 16);
let componentCount: u32 = 0;

// @inline
export function componentAt(index: u32): Component {
  return changetype<Component>(COMPONENTS + index * offsetof<Component>());
}

// @inline
export function scanAt(index: u32): ScanState {
  return changetype<ScanState>(SCANS + index * offsetof<ScanState>());
}

export function begin(unitWidth: u32, unitHeight: u32, unitsAcross: u32, unitsDown: u32, isRgb: bool): void {
  releaseFrom(0);
  componentCount = 0;
  picture.unitWidth = unitWidth;
  picture.unitHeight = unitHeight;
  picture.unitsAcross = unitsAcross;
  picture.unitsDown = unitsDown;
  picture.isRgb = isRgb;
  picture.scanCount = 0;
}

/** The rows above and below a row of pixels whose samples it may be made from. */
export const CONTEXT: u32 = 2;

export function addComponent(
  factors: usize,
  basis: usize,
  blockWidth: u32,
  blockHeight: u32,
  blocksAcross: u32,
  blocksDown: u32,
  width: u32,
  height: u32,
): void {
  const component = componentAt(componentCount++);
  component.places = makePlaces(factors, basis);
  component.kind = componentCount > picture.wantedComponents ? UNWANTED : (blockWidth * blockHeight + 7) >> 3;
  component.blockWidth = blockWidth;
  component.blockHeight = blockHeight;
  component.unitWidth = blockWidth * blocksAcross;
  component.unitHeight = blockHeight * blocksDown;
  component.width = width;
  component.height = height;
  component.stride = (picture.unitsAcross * component.unitWidth + MARGIN + 15) & ~15;
  // A band may start again two rows before the end of the last.
  component.keptRows = (2 + (2 * CONTEXT + 2) / picture.unitHeight) * component.unitHeight;
  component.samples = allocate(component.keptRows * component.stride);
  component.blended = allocate(component.stride);
  component.widened = allocate(picture.unitsAcross * picture.unitWidth);
}

/** Says which pixels are wanted, and how many of the components they need. It comes before `addComponent`. */
export function setWindow(left: u32, top: u32, width: u32, components: u32): void {
  picture.left = left;
  picture.top = top;
  picture.width = width;
  picture.wantedComponents = components;
}

/** An `interval` of 0 means that there are no restart markers. */
export function addScan(interval: u32, across: u32, down: u32, columnsAtOnce: u32, rowsAtOnce: u32): void {
  const scan = scanAt(picture.scanCount++);
  scan.interval = interval === 0 ? u32.MAX_VALUE : interval;
  scan.unitsAcross = across;
  scan.unitsDown = down;
  scan.columnsAtOnce = columnsAtOnce;
  scan.rowsAtOnce = rowsAtOnce;
  scan.blocks = allocate(MOST_BLOCKS * offsetof<Block>());
  scan.blocksEnd = scan.blocks;
}

/** Gives each unit of the last scan the blocks of a component. */
export function addMember(index: u32, dcTable: usize, acTable: usize, across: u32, down: u32): void {
  const scan = scanAt(picture.scanCount - 1);
  const component = componentAt(index);
  for (let count: u32 = 0; count < across * down; count++, scan.blocksEnd += offsetof<Block>()) {
    const block = changetype<Block>(scan.blocksEnd);
    block.component = component;
    block.places = component.places;
    block.kind = component.kind;
    block.stride = component.stride;
    block.dcTable = dcTable;
    block.acTable = acTable;
    block.left = (count % across) * component.blockWidth;
    block.top = (count / across) * component.blockHeight;
    block.step = across * component.blockWidth;
  }
}

/** Starts on a frame of the picture. The memory from `free` on is no longer needed. */
export function startFrame(free: usize): void {
  releaseFrom(free);
  emptyQueue();
  picture.decoded = 0;
}

/** Gives a scan its data, which is from `allocate`. */
export function setData(index: u32, data: usize, length: u32): void {
  const scan = scanAt(index);
  store<u16>(data + length, 0xd9ff);
  scan.input = data;
  scan.reversed = allocate(OVERRUN + length) + OVERRUN + length;
  scan.unitsLeft = 0;
  scan.restarts = 0;
}
