import { FORMAT_VERSION } from '../../device/descriptions/description.js';
import * as camera from '../../uapi/v4l2-controls/camera.js';
import * as user from '../../uapi/v4l2-controls/user.js';

const type = 'VIDEO_CAPTURE';
const period = (fps: number): object => ({ numerator: 1, denominator: fps });
const frameIntervals = { type: 'DISCRETE', intervals: [60, 30, 15, 10, 5].map(period) };
const sizes = [
  { width: 320, height: 240 },
  { width: 640, height: 360 },
  { width: 640, height: 480 },
  { width: 1280, height: 720 },
  { width: 1920, height: 1080 },
];
const frameSizes = { type: 'DISCRETE', sizes: sizes.map((size) => ({ ...size, frameIntervals })) };

function control(id: number, name: string, details: object): object {
  return { id, name, group: id > camera.V4L2_CID_CAMERA_CLASS ? 'Camera Controls' : 'User Controls', ...details };
}

function slider(minimum: number, maximum: number, initial: number, ...flags: string[]): object {
  return { type: 'INTEGER', minimum, maximum, default: initial, flags };
}

function menu(items: Record<number, string>, initial: number): object {
  const listed = Object.entries(items).map(([index, name]) => ({ index: Number(index), name }));
  return { type: 'MENU', maximum: listed.at(-1)?.index, default: initial, menu: listed };
}

const switchedOn = { type: 'BOOLEAN', default: 1 };

/** The description of the built-in camera, with the habits of a USB webcam. */
export const webcam: object = {
  formatVersion: FORMAT_VERSION,
  capability: {
    driver: 'v4l2-ffi',
    card: 'Virtual Webcam',
    busInfo: 'virtual',
    version: '1.0.0',
    deviceCaps: [type, 'EXT_PIX_FORMAT', 'READWRITE', 'STREAMING'],
  },
  inputs: [{ name: 'Camera' }],
  input: 0,
  formats: [
    { type, pixelFormat: 'YUYV', description: 'YUYV 4:2:2', frameSizes },
    { type, pixelFormat: 'MJPG', description: 'Motion-JPEG', flags: ['COMPRESSED'], frameSizes },
    { type, pixelFormat: 'NV12', description: 'Y/UV 4:2:0', frameSizes },
  ],
  currentFormats: [{ type, pixelFormat: 'YUYV', width: 640, height: 480 }],
  streamParams: [{ type, capability: ['TIMEPERFRAME'], timePerFrame: period(30) }],
  controls: [
    control(user.V4L2_CID_BRIGHTNESS, 'Brightness', slider(0, 255, 128)),
    control(user.V4L2_CID_CONTRAST, 'Contrast', slider(0, 255, 128)),
    control(user.V4L2_CID_SATURATION, 'Saturation', slider(0, 255, 128)),
    control(user.V4L2_CID_AUTO_WHITE_BALANCE, 'White Balance, Automatic', switchedOn),
    control(
      user.V4L2_CID_POWER_LINE_FREQUENCY,
      'Power Line Frequency',
      menu({ 0: 'Disabled', 1: '50 Hz', 2: '60 Hz' }, 1),
    ),
    control(user.V4L2_CID_WHITE_BALANCE_TEMPERATURE, 'White Balance Temperature', slider(2000, 6500, 4000, 'INACTIVE')),
    control(camera.V4L2_CID_EXPOSURE_AUTO, 'Auto Exposure', menu({ 1: 'Manual Mode', 3: 'Aperture Priority Mode' }, 3)),
    control(camera.V4L2_CID_EXPOSURE_ABSOLUTE, 'Exposure Time, Absolute', slider(1, 2500, 250, 'INACTIVE')),
    control(camera.V4L2_CID_FOCUS_ABSOLUTE, 'Focus, Absolute', slider(0, 255, 0, 'INACTIVE')),
    control(camera.V4L2_CID_FOCUS_AUTO, 'Focus, Automatic Continuous', switchedOn),
    control(camera.V4L2_CID_ZOOM_ABSOLUTE, 'Zoom, Absolute', slider(100, 500, 100)),
  ],
};
