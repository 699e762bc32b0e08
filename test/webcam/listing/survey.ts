// What a listing's descriptors say, laid out as in chapter 3 of UVC 1.5 and the documents on its payloads.
import {
  BULK,
  CLASS_INTERFACE,
  COLOUR_MATCHING,
  COMPANION,
  ENDPOINT,
  EXTENSION_UNIT,
  FRAME_BASED_FORMAT,
  FRAME_BASED_FRAME,
  HEADER,
  IN,
  INPUT_TERMINAL,
  INTERFACE,
  MJPEG_FORMAT,
  MJPEG_FRAME,
  PROCESSING_UNIT,
  RAW_FORMAT,
  RAW_FRAME,
  SELECTOR_UNIT,
  VIDEO_CONTROL,
} from '../protocol.js';

/** Logitech's older cameras describe extension units under this type. */
const LOGITECH_UNIT = 0x41;
const ISIGHT = { vendorId: 0x05ac, productId: 0x8501 };
/** uvcvideo reads this many packets at most in one bulk transfer, so each transfer is one whole payload. */
const PACKETS_PER_TRANSFER = 32;

/** By the first four bytes of its GUID, each format whose V4L2 code is not those bytes. */
const CODES = {
  YUY2: 'YUYV',
  I420: 'YU12',
  'Y8  ': 'GREY',
  Y800: 'GREY',
  '2\0\0\0': 'GREY',
  'P\0\0\0': 'Z16 ',
  H265: 'HEVC',
  '\x7d\xeb\x36\xe4': 'BGR3',
  '\x7b\xeb\x36\xe4': 'RGBP',
};

/** The bits that are set in the bitmap whose size is at `at`. */
function bitsAt(bytes, at) {
  const bits = Array.from({ length: 8 * (bytes[at] ?? 0) }, (_, bit) => bit);
  return bits.filter((bit) => bytes[at + 1 + (bit >> 3)] & (1 << (bit & 7)));
}

function unitOf(bytes) {
  const [, type, subtype, id] = bytes;
  if (type === LOGITECH_UNIT || subtype === EXTENSION_UNIT)
    return { id, kind: 'extension', bits: bitsAt(bytes, 22 + bytes[21]) };
  if (subtype === INPUT_TERMINAL) return { id, kind: 'sensor', bits: bitsAt(bytes, 14) };
  if (subtype === PROCESSING_UNIT) return { id, kind: 'processor', bits: bitsAt(bytes, 7) };
  return subtype === SELECTOR_UNIT ? { id, kind: 'selector', bits: [0] } : undefined;
}

function formatOf(bytes) {
  const shared = { index: bytes[3], frames: [] };
  if (bytes[2] === MJPEG_FORMAT) return { ...shared, code: 'MJPG', isCompressed: true, defaultFrame: bytes[6] };
  const code = bytes.toString('latin1', 5, 9);
  const isCompressed = bytes[2] === FRAME_BASED_FORMAT && bytes[27] > 0;
  return { ...shared, code: CODES[code] ?? code, isCompressed, bits: bytes[21], defaultFrame: bytes[22] };
}

function frameOf(bytes) {
  const isFrameBased = bytes[2] === FRAME_BASED_FRAME;
  const count = bytes[isFrameBased ? 21 : 25];
  return {
    index: bytes[3],
    width: bytes.readUInt16LE(5),
    height: bytes.readUInt16LE(7),
    bufferSize: isFrameBased ? 0 : bytes.readUInt32LE(17),
    defaultInterval: bytes.readUInt32LE(isFrameBased ? 17 : 21),
    // A range is its least, its greatest and its step.
    isRange: count === 0,
    intervals: Array.from({ length: count || 3 }, (_, at) => bytes.readUInt32LE(26 + 4 * at)),
  };
}

function addToFunction(videoFunction, bytes) {
  const [, type, subtype] = bytes;
  if (type === ENDPOINT) videoFunction.statusEndpoint = bytes[2] & ~IN;
  else if (type === CLASS_INTERFACE && subtype === HEADER) {
    Object.assign(videoFunction, { version: bytes.readUInt16LE(3), clockHz: bytes.readUInt32LE(7) });
  } else if ((type === CLASS_INTERFACE || type === LOGITECH_UNIT) && unitOf(bytes))
    videoFunction.units.push(unitOf(bytes));
}

function addToStream(stream, bytes) {
  const [, type, subtype] = bytes;
  // Some bulk cameras put the endpoint before the header that names it.
  if (type === ENDPOINT && (stream.endpoint ?? bytes[2] & ~IN) === (bytes[2] & ~IN)) {
    const size = bytes.readUInt16LE(4);
    stream.isBulk = (bytes[3] & 3) === BULK;
    const packets = stream.isBulk ? PACKETS_PER_TRANSFER : 1 + (size >> 11);
    stream.payloadSize = Math.max(stream.payloadSize, (size & 0x7ff) * packets);
  }
  if (type === COMPANION && !stream.isBulk) stream.payloadSize = Math.max(stream.payloadSize, bytes.readUInt16LE(4));
  if (type !== CLASS_INTERFACE) return;
  if (subtype === HEADER) stream.endpoint = bytes[6] & ~IN;
  if ([RAW_FORMAT, MJPEG_FORMAT, FRAME_BASED_FORMAT].includes(subtype)) stream.formats.push(formatOf(bytes));
  if ([RAW_FRAME, MJPEG_FRAME, FRAME_BASED_FRAME].includes(subtype)) stream.formats.at(-1).frames.push(frameOf(bytes));
  if (subtype === COLOUR_MATCHING && stream.formats.length > 0) stream.formats.at(-1).matrix = bytes[5];
}

/** Each video function with its units, and each streaming interface with its formats. `number` is the interface's. */
export function survey({ device, descriptors }) {
  const [functions, streams] = [[], []];
  const isIsight = device.readUInt16LE(8) === ISIGHT.vendorId && device.readUInt16LE(10) === ISIGHT.productId;
  let isControl;
  for (const bytes of descriptors) {
    const [, type, number, setting] = bytes;
    if (type === INTERFACE) isControl = bytes[6] === VIDEO_CONTROL;
    if (isControl === undefined) continue;
    if (type !== INTERFACE) isControl ? addToFunction(functions.at(-1), bytes) : addToStream(streams.at(-1), bytes);
    else if (isControl) functions.push({ number, units: [] });
    else if (setting === 0) {
      const { version, clockHz } = functions.at(-1);
      streams.push({ number, version, clockHz, isIsight, payloadSize: 0, formats: [] });
    }
  }
  return { functions, streams: streams.filter(({ formats }) => formats.some(({ frames }) => frames.length > 0)) };
}
