import { FORMAT_VERSION } from '../device/descriptions/description.js';

const type = 'VIDEO_OUTPUT';
const RAW_FORMATS = ['YUYV', 'UYVY', 'NV12', 'YU12', 'RGB3', 'BGR3', 'AB24', 'GREY'];

/** The description of the built-in output, which takes any size and rate. */
export const output: object = {
  formatVersion: FORMAT_VERSION,
  capability: {
    driver: 'v4l2-ffi-output',
    card: 'Virtual Output',
    busInfo: 'virtual',
    version: '1.0.0',
    deviceCaps: [type, 'EXT_PIX_FORMAT', 'STREAMING'],
  },
  outputs: [{ name: 'Output' }],
  output: 0,
  formats: [
    ...RAW_FORMATS.map((pixelFormat) => ({ type, pixelFormat })),
    { type, pixelFormat: 'MJPG', flags: ['COMPRESSED'] },
  ],
  currentFormats: [{ type, pixelFormat: 'YUYV', width: 640, height: 480 }],
  streamParams: [{ type, capability: ['TIMEPERFRAME'], timePerFrame: { numerator: 1, denominator: 30 } }],
};
