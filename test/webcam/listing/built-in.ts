// The webcam that is plugged in unless another is named: UVC 1.0, id 1209:0001, with a bulk endpoint.
import { le, pack, u16, u32 } from '../bytes.js';
import { CONTROLS } from '../control-table.js';
import {
  ASSOCIATION,
  BULK,
  CLASS_ENDPOINT,
  CLASS_INTERFACE,
  COLOUR_MATCHING,
  DEVICE,
  ENDPOINT,
  EXTENSION_UNIT,
  HEADER,
  IN,
  INPUT_TERMINAL,
  INTERFACE,
  INTERRUPT,
  MJPEG_FORMAT,
  MJPEG_FRAME,
  OUTPUT_TERMINAL,
  PROCESSING_UNIT,
  RAW_FORMAT,
  RAW_FRAME,
  VIDEO_CLASS,
  VIDEO_CONTROL,
  VIDEO_STREAMING,
} from '../protocol.js';

const [CONTROL_INTERFACE, STREAM_INTERFACE] = [0, 1];
const [VIDEO_ENDPOINT, STATUS_ENDPOINT] = [1, 2];
const [SENSOR, PROCESSOR, EXTENSION, OUTPUT] = [1, 2, 3, 4];
const CLOCK_HZ = 1_000_000;
const EXTENSION_GUID = Buffer.from('7f3c1e5ab2944d6e8c015d2f6a9b4e73', 'hex');
const YUY2_GUID = Buffer.from('5955593200001000800000aa00389b71', 'hex');

const SENSOR_CONTROLS = [
  'auto_exposure',
  'exposure_time_absolute',
  'focus_automatic_continuous',
  'focus_absolute',
  'zoom_absolute',
  'zoom_continuous',
  'pan_tilt_speed',
  'pan_tilt_absolute',
  'iris_relative',
];
const PROCESSOR_CONTROLS = [
  'brightness',
  'contrast',
  'power_line_frequency',
  'white_balance_automatic',
  'white_balance_temperature',
];

/** A size's first rate is its default. */
const FORMATS = [
  {
    name: 'YUYV',
    sizes: [
      { width: 640, height: 480, rates: [30, 15, 5] },
      { width: 160, height: 120, rates: [30, 15, 5] },
      { width: 320, height: 240, rates: [30, 15, 5] },
      { width: 1280, height: 720, rates: [10, 5] },
    ],
  },
  {
    name: 'MJPG',
    sizes: [
      { width: 640, height: 480, rates: [30, 15] },
      { width: 320, height: 240, rates: [30, 15] },
      { width: 1280, height: 720, rates: [30, 15] },
    ],
  },
];

const descriptor = (type, ...parts) => pack(pack(...parts).length + 2, type, ...parts);
const classDescriptor = (subtype, ...parts) => descriptor(CLASS_INTERFACE, subtype, ...parts);
/** A header that states the length of itself and its body together. */
const headed = (header, ...body) => [header(u16(header(u16(0)).length + pack(...body).length)), ...body];
const intervalOf = (rate) => Math.floor(10_000_000 / rate);
const bufferSizeOf = ({ width, height }) => width * height * 2;

function bitmapOf(names, bytes) {
  const bits = names.reduce((sum, name) => sum | (1 << CONTROLS[name].bit), 0);
  return [bytes, ...le(bytes, bits)];
}

function controlInterface() {
  return [
    descriptor(INTERFACE, CONTROL_INTERFACE, 0, 1, VIDEO_CLASS, VIDEO_CONTROL, 0, 2),
    ...headed(
      (total) => classDescriptor(HEADER, u16(0x0100), total, u32(CLOCK_HZ), 1, STREAM_INTERFACE),
      classDescriptor(INPUT_TERMINAL, SENSOR, u16(0x0201), 0, 0, u16(0), u16(0), u16(0), bitmapOf(SENSOR_CONTROLS, 3)),
      classDescriptor(PROCESSING_UNIT, PROCESSOR, SENSOR, u16(0), bitmapOf(PROCESSOR_CONTROLS, 2), 0),
      classDescriptor(EXTENSION_UNIT, EXTENSION, EXTENSION_GUID, 1, 1, PROCESSOR, 1, 0b1, 0),
      classDescriptor(OUTPUT_TERMINAL, OUTPUT, u16(0x0101), 0, EXTENSION, 0),
    ),
    descriptor(ENDPOINT, IN | STATUS_ENDPOINT, INTERRUPT, u16(16), 8),
    descriptor(CLASS_ENDPOINT, INTERRUPT, u16(16)),
  ];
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
  return [format, ...frames, classDescriptor(COLOUR_MATCHING, 1, 1, 4)];
}

function streamInterface() {
  const [address, noControls] = [IN | VIDEO_ENDPOINT, FORMATS.map(() => 0)];
  return [
    descriptor(INTERFACE, STREAM_INTERFACE, 0, 1, VIDEO_CLASS, VIDEO_STREAMING, 0, 0),
    ...headed(
      (total) => classDescriptor(HEADER, FORMATS.length, total, address, 0, OUTPUT, 0, 0, 0, 1, noControls),
      ...FORMATS.flatMap(formatDescriptors),
    ),
    descriptor(ENDPOINT, address, BULK, u16(512), 0),
  ];
}

export const BUILT_IN = {
  speed: 'high',
  device: descriptor(DEVICE, u16(0x0200), 0xef, 2, 1, 64, u16(0x1209), u16(0x0001), u16(0x0100), 1, 2, 3, 1),
  strings: { 1: 'v4l2-ffi', 2: 'Emulated Webcam', 3: 'EMU00001' },
  descriptors: [
    descriptor(ASSOCIATION, CONTROL_INTERFACE, 2, VIDEO_CLASS, 3, 0, 2),
    ...controlInterface(),
    ...streamInterface(),
  ],
};
