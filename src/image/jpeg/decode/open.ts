// Checks a JPEG frame as far as its header allows, before any memory is set aside for it.
import { blocksOf, headerOf, type JpegHeader, type JpegLayout, layoutOf } from '../../../model/jpeg/layout.js';
import { CUT, isSequential, type JpegSegments, walkMarkers } from '../../../model/jpeg/markers.js';
import { walkJpeg } from '../../../model/jpeg.js';
import type { Size } from '../../../model/size.js';
import type { ByteRows } from '../../../sys/libyuv.js';
import { checkSize } from '../../checks.js';
import { damagedJpeg } from './faults.js';
import { keepHeader, knownHeader } from './headers.js';
import { loadDecoder } from './kernels.js';

const SOF_PROGRESSIVE = 0xc2;
/** The decoder addresses bits with 31 of its own, and holds the data twice. */
const MOST_BYTES = 100 * 2 ** 20;

/** A JPEG frame whose header is sound. It is plain data, so it can be sent to a worker. */
export interface JpegPicture extends Size {
  readonly pixelFormat: 'JPEG';
  /** The bytes of the frame. */
  readonly planes: readonly [ByteRows];
  readonly isGrey: boolean;
  readonly fullRange: boolean;
  /** Why the decoder cannot take it, as the end of a sentence. */
  readonly refusal: string | undefined;
}

/** The decoder finds out for itself whether blocks are missing, unless zeros that pad the frame could pass for them. */
function segmentsOf(data: Uint8Array): JpegSegments {
  const walk = data.at(-1) === 0 ? walkJpeg(data) : walkMarkers(data, true);
  if ('fault' in walk) throw damagedJpeg(walk);
  return walk;
}

function refusalOf({ marker, bitsPerSample, components }: JpegHeader, data: Uint8Array): string | undefined {
  if (marker === SOF_PROGRESSIVE) return 'it is progressive';
  if (!isSequential(marker)) return 'it is lossless, hierarchical or arithmetically coded';
  if (bitsPerSample !== 8) return `it has ${bitsPerSample} bits a sample`;
  if (components.length !== 1 && components.length !== 3) return `it has ${components.length} components`;
  if (data.length > MOST_BYTES) return `it is over ${MOST_BYTES / 2 ** 20} MiB`;
  return loadDecoder() ? undefined : 'WebAssembly with SIMD cannot run here';
}

/** Each block takes a bit for its first coefficient, and in a sequential picture another for the rest. */
function checkLength(header: JpegHeader, data: Uint8Array): void {
  if (header.marker > SOF_PROGRESSIVE) return;
  const grids = header.components.map((component) => blocksOf(header, component));
  const blocks = grids.reduce((sum, { across, down }) => sum + across * down, 0);
  if (data.length * 8 >= blocks * (isSequential(header.marker) ? 2 : 1)) return;
  const claim = `${data.length} bytes cannot hold the ${header.width}x${header.height} picture that its header states`;
  throw damagedJpeg({ fault: `${CUT.fault}, as ${claim}` });
}

function readHeader(data: Uint8Array): JpegHeader {
  const known = knownHeader(data);
  if (known) return known.layout;
  const walk = walkMarkers(data, true);
  if ('fault' in walk) throw damagedJpeg(walk);
  keepHeader(data, walk);
  return headerOf(walk.segments);
}

/** Reads the header of a frame. A damaged one, or one that claims more than the frame can hold, is a `RangeError`. */
export function openJpeg(data: Uint8Array, fullRange: boolean): JpegPicture {
  const header = readHeader(data);
  const { width, height, components } = header;
  if (width === 0 || height === 0) throw damagedJpeg({ fault: 'its header states no size' });
  checkSize(width, height);
  checkLength(header, data);
  const [isGrey, refusal] = [components.length === 1, refusalOf(header, data)];
  return { pixelFormat: 'JPEG', width, height, planes: [{ data, stride: 0 }], isGrey, fullRange, refusal };
}

/** What the decoder reads of a frame. Frames that have the same header may share one layout. */
export interface JpegScans {
  readonly layout: JpegLayout;
  /** The data of each scan, which counts in place of the layout's own. */
  readonly data: readonly Uint8Array[];
  readonly hasEnd: boolean;
}

function scansOf(data: Uint8Array): JpegScans {
  const known = knownHeader(data);
  if (known) return { layout: known.layout, data: [data.subarray(known.bytes.length)], hasEnd: true };
  const walk = segmentsOf(data);
  const layout = layoutOf(walk.segments);
  if ('fault' in layout) throw damagedJpeg(layout);
  keepHeader(data, walk);
  return { layout, data: layout.scans.map((scan) => scan.data), hasEnd: walk.hasEnd };
}

/** Reads the tables and scans of a picture. One that the decoder refuses is a `RangeError`. */
export function readScans({ planes: [{ data }], width, height, refusal }: JpegPicture): JpegScans {
  if (refusal) {
    const remedy = 'Use an asynchronous call such as toPixels(), with the package sharp installed';
    const message = `This JPEG cannot be decoded synchronously, because ${refusal}. ${remedy}`;
    throw Object.assign(new RangeError(message), { code: 'ENOTSUP' });
  }
  const scans = scansOf(data);
  const { layout } = scans;
  // Another program may write to a shared buffer at any time.
  if (layout.width !== width || layout.height !== height || refusalOf(layout, data)) {
    throw damagedJpeg({ fault: 'it changed while it was read' });
  }
  return scans;
}
