// What the webcam says about itself, laid out as in USB 2.0 chapter 9 and UVC 1.0 chapter 3.
import { le, pack, u16, u32 } from './bytes.js';
import { CONTROLS } from './controls.js';
import {
  CLOCK_HZ,
  CONTROL_INTERFACE,
  EXTENSION,
  IN,
  OUTPUT,
  PROCESSOR,
  SENSOR,
  STATUS_ENDPOINT,
  STREAM_INTERFACE,
  VIDEO_ENDPOINT,
} from './protocol.js';
import { bufferSizeOf, FORMATS, intervalOf } from './video.js';

const STRINGS = ['v4l2-ffi', 'Emulated Webcam', 'EMU00001'];
const EXTENSION_GUID = Buffer.from('7f3c1e5ab2944d6e8c015d2f6a9b4e73', 'hex');
const YUY2_GUID = Buffer.from('5955593200001000800000aa00389b71', 'hex');

const [DEVICE, CONFIGURATION, STRING, INTERFACE, ENDPOINT, ASSOCIATION] = [1, 2, 3, 4, 5, 11];
const [CLASS_INTERFACE, CLASS_ENDPOINT, VIDEO_CLASS] = [0x24, 0x25, 0x0e];
const [HEADER, INPUT_TERMINAL, OUTPUT_TERMINAL, PROCESSING_UNIT, EXTENSION_UNIT] = [1, 2, 3, 5, 6];
const [RAW_FORMAT, RAW_FRAME, MJPEG_FORMAT, MJPEG_FRAME, COLOUR_MATCHING] = [4, 5, 6, 7, 13];
const [BULK, INTERRUPT] = [2, 3];

const descriptor = (type, ...parts) => pack(pack(...parts).length + 2, type, ...parts);
const classDescriptor = (subtype, ...parts) => descriptor(CLASS_INTERFACE, subtype, ...parts);
/** A header that states the length of itself and its body together. */
const headed = (header, ...body) => pack(header(u16(header(u16(0)).length + pack(...body).length)), ...body);

function bitmapOf(unit, bytes) {
  const own = Object.values(CONTROLS).filter((control) => control.unit === unit);
  const bits = own.reduce((sum, { bit }) => sum | (1 << bit), 0);
  return [bytes, ...le(bytes, bits)];
}

function controlInterface() {
  return pack(
    descriptor(INTERFACE, CONTROL_INTERFACE, 0, 1, VIDEO_CLASS, 1, 0, 2),
    headed(
      (total) => classDescriptor(HEADER, u16(0x0100), total, u32(CLOCK_HZ), 1, STREAM_INTERFACE),
      classDescriptor(INPUT_TERMINAL, SENSOR, u16(0x0201), 0, 0, u16(0), u16(0), u16(0), bitmapOf(SENSOR, 3)),
      classDescriptor(PROCESSING_UNIT, PROCESSOR, SENSOR, u16(0), bitmapOf(PROCESSOR, 2), 0),
      classDescriptor(EXTENSION_UNIT, EXTENSION, EXTENSION_GUID, 1, 1, PROCESSOR, bitmapOf(EXTENSION, 1), 0),
      classDescriptor(OUTPUT_TERMINAL, OUTPUT, u16(0x0101), 0, EXTENSION, 0),
    ),
    descriptor(ENDPOINT, IN | STATUS_ENDPOINT, INTERRUPT, u16(16), 8),
    descriptor(CLASS_ENDPOINT, INTERRUPT, u16(16)),
  );
}

function formatDescriptors({ name, sizes }, at) {
  const [formatType, frameType, coding] =
    name === 'YUYV' ? [RAW_FORMAT, RAW_FRAME, [YUY2_GUID, 16]] : [MJPEG_FORMAT, MJPEG_FRAME, 0];
  const frames = sizes.map((size, index) => {
    const { width, height, rates } = size;
    const bitRates = [rates.at(-1), rates[0]].map((rate) => u32(bufferSizeOf(size) * 8 * rate));
    const intervals = rates.map((rate) => u32(intervalOf(rate)));
    const shape = [u16(width), u16(height), ...bitRates, u32(bufferSizeOf(size))];
    return classDescriptor(frameType, index + 1, 0, shape, intervals[0], intervals.length, intervals);
  });
  const format = classDescriptor(formatType, at + 1, sizes.length, coding, 1, 0, 0, 0, 0);
  // BT.709 primaries and transfer, with the BT.601 matrix.
  return pack(format, frames, classDescriptor(COLOUR_MATCHING, 1, 1, 4));
}

function streamInterface() {
  const [address, noControls] = [IN | VIDEO_ENDPOINT, FORMATS.map(() => 0)];
  return pack(
    descriptor(INTERFACE, STREAM_INTERFACE, 0, 1, VIDEO_CLASS, 2, 0, 0),
    headed(
      (total) => classDescriptor(HEADER, FORMATS.length, total, address, 0, OUTPUT, 0, 0, 0, 1, noControls),
      FORMATS.map(formatDescriptors),
    ),
    descriptor(ENDPOINT, address, BULK, u16(512), 0),
  );
}

/** By the value of a GET_DESCRIPTOR: the type, then the index. */
export const DESCRIPTORS = new Map([
  [0x100, descriptor(DEVICE, u16(0x0200), 0xef, 2, 1, 64, u16(0x1209), u16(0x0001), u16(0x0100), 1, 2, 3, 1)],
  [
    0x200,
    headed(
      (total) => descriptor(CONFIGURATION, total, 2, 1, 0, 0x80, 250),
      descriptor(ASSOCIATION, CONTROL_INTERFACE, 2, VIDEO_CLASS, 3, 0, 2),
      controlInterface(),
      streamInterface(),
    ),
  ],
  [0x300, descriptor(STRING, u16(0x0409))],
  ...STRINGS.map((text, at) => [0x301 + at, descriptor(STRING, Buffer.from(text, 'utf16le'))]),
]);
