// The graphs of receivers, with how each subdevice takes a format. rp1-cfe follows its driver and its page of the admin
// guide in mainline, and the others their drivers in Linux 6.12. None was recorded from hardware.
import * as raw from '../../../src/raw.js';
import { busFormat, code, refuse } from './board.js';

const [SINK, SOURCE, MUST] = [raw.MEDIA_PAD_FL_SINK, raw.MEDIA_PAD_FL_SOURCE, raw.MEDIA_PAD_FL_MUST_CONNECT];
const [OFF, ON, FIXED] = [0, raw.MEDIA_LNK_FL_ENABLED, raw.MEDIA_LNK_FL_ENABLED | raw.MEDIA_LNK_FL_IMMUTABLE];
const BAYER = ['SRGGB10_1X10', 'SRGGB8_1X8', 'SBGGR10_1X10'];

const HDMI_CODES = ['RGB888_1X24', 'UYVY8_1X16'];

const among = (names, wanted) => (names.map(code).includes(wanted) ? wanted : code(names[0]));
const whole = (width, height) => ({ left: 0, top: 0, width, height });
const sizeOf = ({ width, height }) => ({ width, height });

function inside(crop, bounds) {
  const [width, height] = [Math.min(crop.width, bounds.width), Math.min(crop.height, bounds.height)];
  return {
    left: Math.min(crop.left, bounds.width - width),
    top: Math.min(crop.top, bounds.height - height),
    width,
    height,
  };
}

function sensor(name, codes, sizes) {
  return {
    name,
    role: 'CAM_SENSOR',
    pads: [SOURCE],
    codes: [codes],
    sizes,
    initial: [{ format: busFormat(codes[0], ...sizes[0]) }],
    setFormat(pads, _pad, wanted) {
      const distance = ([width, height]) => Math.abs(width - wanted.width) + Math.abs(height - wanted.height);
      const [[width, height]] = sizes.toSorted((a, b) => distance(a) - distance(b));
      pads[0].format = { ...pads[0].format, code: among(codes, wanted.code), width, height };
    },
  };
}

export const imx219 = () =>
  sensor(
    'imx219',
    ['SRGGB10_1X10', 'SRGGB8_1X8'],
    [
      [3280, 2464],
      [1920, 1080],
      [1640, 1232],
      [640, 480],
    ],
  );
const ov5647 = () =>
  sensor(
    'ov5647',
    ['SBGGR10_1X10'],
    [
      [2592, 1944],
      [1920, 1080],
      [1296, 972],
      [640, 480],
    ],
  );

/**
 * An HDMI receiver. A test sets `signal` to a size, or to null. Its format has the size of the timings that were set,
 * and it answers a trial format without storing it.
 */
export function tc358743() {
  const timingsOf = (size) => ({ type: raw.V4L2_DV_BT_656_1120, bt: { ...size, pixelclock: 74_250_000n } });
  const formatOf = (code) => ({ ...busFormat(HDMI_CODES[0], ...Object.values(entity.size)), code });
  const entity = {
    name: 'tc358743',
    role: 'VID_IF_BRIDGE',
    pads: [SOURCE],
    codes: [HDMI_CODES],
    initial: [{ format: {} }],
    signal: { width: 1280, height: 720 },
    size: { width: 640, height: 480 },
    code: code(HDMI_CODES[0]),
    edid: new Uint8Array(),
    events: [],
    answers: {
      SUBSCRIBE_EVENT: () => {},
      DQEVENT: () => ({ type: entity.events.shift() ?? refuse('ENOENT') }),
      SUBDEV_G_FMT: () => ({ format: formatOf(entity.code) }),
      SUBDEV_S_FMT({ which, format }) {
        const chosen = among(HDMI_CODES, format.code);
        if (which === raw.V4L2_SUBDEV_FORMAT_ACTIVE) entity.code = chosen;
        return { format: formatOf(chosen) };
      },
      G_DV_TIMINGS: () => timingsOf(entity.size),
      QUERY_DV_TIMINGS: () => timingsOf(entity.signal ?? refuse('ENOLINK')),
      S_DV_TIMINGS({ bt }) {
        entity.size = sizeOf(bt);
      },
      G_EDID: ({ blocks }) => (blocks > 0 ? { edid: entity.edid } : { blocks: entity.edid.length / 128 }),
      S_EDID({ edid }) {
        entity.edid = edid.slice();
      },
    },
  };
  return entity;
}

/** An analog receiver that starts in NTSC and gets PAL. */
export function adv7180() {
  const format = () => ({ format: busFormat('UYVY8_1X16', 720, entity.standard & raw.V4L2_STD_PAL ? 576 : 480) });
  const entity = {
    name: 'adv7180',
    role: 'ATV_DECODER',
    pads: [SOURCE],
    initial: [{ format: {} }],
    standard: raw.V4L2_STD_NTSC,
    answers: {
      SUBDEV_G_FMT: format,
      SUBDEV_S_FMT: format,
      G_STD: () => entity.standard,
      QUERYSTD: () => raw.V4L2_STD_PAL,
      S_STD: (standard) => (entity.standard = standard),
    },
  };
  return entity;
}

function node(name, stores, pads = [SINK]) {
  const pixelformat = raw.fourcc(Object.values(stores ?? {})[0]?.[0] ?? 'META');
  return { name, role: 'IO_V4L', pads, stores, initial: { width: 640, height: 480, pixelformat, field: 1 } };
}

/** A CSI-2 receiver passes its input to pad 1. Its other source pads have no stream, and so no format. */
function receiver(name, pads, canWiden = false) {
  const format = busFormat('SRGGB10_1X10', 640, 480);
  return {
    name,
    role: 'VID_IF_BRIDGE',
    pads,
    initial: [{ format }, { format }],
    setFormat(state, pad, wanted) {
      if (pad === 0)
        state[0].format = state[1].format = { ...wanted, code: among([...BAYER, ...HDMI_CODES], wanted.code) };
      else if (canWiden && wanted.code === code('SRGGB16_1X16'))
        state[1].format = { ...state[0].format, code: wanted.code };
    },
  };
}

const CSI_STORES = {
  UYVY8_1X16: ['UYVY'],
  RGB888_1X24: ['BGR3'],
  SRGGB8_1X8: ['RGGB'],
  SRGGB10_1X10: ['pRAA', 'RG10'],
};

export const unicam = () => ({
  entities: [
    receiver('unicam', [SINK, SOURCE, SOURCE]),
    imx219(),
    node('unicam-image', CSI_STORES),
    node('unicam-embedded'),
  ],
  links: [
    ['imx219', 0, 'unicam', 0, FIXED],
    ['unicam', 1, 'unicam-image', 0, FIXED],
    ['unicam', 2, 'unicam-embedded', 0, FIXED],
  ],
});

/** As libcamera leaves it: with the front end in use. */
export const rp1Cfe = (source = imx219()) => ({
  entities: [
    { ...receiver('csi2', [SINK, SOURCE, SOURCE, SOURCE, SOURCE], true), echoesSize: true },
    { name: 'pisp-fe', role: 'PROC_VIDEO_SCALER', pads: [SINK | MUST, SINK, SOURCE, SOURCE, SOURCE], initial: [] },
    source,
    ...[0, 1, 2, 3].map((channel) => node(`rp1-cfe-csi2-ch${channel}`, CSI_STORES)),
    ...[0, 1].map((output) => node(`rp1-cfe-fe-image${output}`, { SRGGB16_1X16: ['RG16'] })),
    node('rp1-cfe-fe-stats'),
    node('rp1-cfe-fe-config', undefined, [SOURCE]),
  ],
  links: [
    [source.name, 0, 'csi2', 0, FIXED],
    ...[1, 2, 3, 4].flatMap((pad) => [
      ['csi2', pad, `rp1-cfe-csi2-ch${pad - 1}`, 0, pad === 2 ? ON : OFF],
      ['csi2', pad, 'pisp-fe', 0, pad === 1 ? ON : OFF],
    ]),
    ['rp1-cfe-fe-config', 0, 'pisp-fe', 1, ON],
    ['pisp-fe', 2, 'rp1-cfe-fe-image0', 0, ON],
    ['pisp-fe', 3, 'rp1-cfe-fe-image1', 0, OFF],
    ['pisp-fe', 4, 'rp1-cfe-fe-stats', 0, ON],
  ],
});

/** Two ports of Intel's receiver, with the sensor on the second. */
export const ipu6 = () => ({
  entities: [
    ...[0, 1, 8, 9].map((number) => node(`capture ${number}`, CSI_STORES)),
    ...[0, 1].map((port) => receiver(`csi2 ${port}`, [SINK | MUST, SOURCE, SOURCE])),
    imx219(),
  ],
  links: [
    ['imx219', 0, 'csi2 1', 0, FIXED],
    ...[0, 1].flatMap((port) => [1, 2].map((pad) => [`csi2 ${port}`, pad, `capture ${port * 8 + pad - 1}`, 0, OFF])),
  ],
});

/** Each input of its crossbar leads to the output of the same rank, unless its `routes` are changed. */
export function imx8Isi(sensors = [imx219(), ov5647()]) {
  const format = busFormat('SRGGB10_1X10', 640, 480);
  const routes = [
    [0, 3],
    [1, 4],
  ];
  const crossbar = {
    name: 'crossbar',
    role: 'VID_MUX',
    pads: [SINK, SINK, SINK, SOURCE, SOURCE],
    initial: Object.assign([{ format }, { format }, {}, { format }, { format }], { routes }),
    setFormat(state, pad, wanted) {
      for (const [sink, source] of state.routes) if (sink === pad) state[sink].format = state[source].format = wanted;
    },
  };
  return {
    entities: [
      ...[0, 1].map((lane) => node(`capture ${lane}`, { ...CSI_STORES, SBGGR10_1X10: ['BG10'] })),
      ...[0, 1].map((lane) => receiver(`pipe ${lane}`, [SINK, SOURCE])),
      crossbar,
      ...sensors.filter(Boolean),
    ],
    links: [0, 1].flatMap((lane) => [
      ...(sensors[lane] ? [[sensors[lane].name, 0, 'crossbar', lane, FIXED]] : []),
      ['crossbar', 3 + lane, `pipe ${lane}`, 0, FIXED],
      [`pipe ${lane}`, 1, `capture ${lane}`, 0, FIXED],
    ]),
  };
}

/** Each sensor can use either decoder, and each decoder either node. */
export const camss = () => ({
  entities: [
    ...[0, 1].map((at) => node(`video ${at}`, { ...CSI_STORES, SBGGR10_1X10: ['BG10'] })),
    ...[0, 1].map((at) => receiver(`csid ${at}`, [SINK, SOURCE])),
    imx219(),
    ov5647(),
  ],
  links: [0, 1].flatMap((at) => [
    ...['imx219', 'ov5647'].map((name) => [name, 0, `csid ${at}`, 0, OFF]),
    ...[0, 1].map((to) => [`csid ${at}`, 1, `video ${to}`, 0, OFF]),
  ]),
});

/** Its node converts what a TV receiver sends, and lists NV12 first. */
export const rcarVin = () => ({
  entities: [
    { ...node('vin', { UYVY8_1X16: ['NV12', 'YUYV'] }), widthSteps: { NV12: 32 } },
    receiver('csi2', [SINK, SOURCE]),
    adv7180(),
  ],
  links: [
    ['adv7180', 0, 'csi2', 0, FIXED],
    ['csi2', 1, 'vin', 0, OFF],
  ],
});

/** It never widens a crop by itself, and the size of its output is that of its two crops. */
function rkisp1Isp(maxWidth) {
  const outputs = ['YUYV8_2X8', ...BAYER];
  const setCrop = (pads, pad, crop) => {
    pads[pad].crop = crop;
    pads[0].crop = inside(pads[0].crop, pads[0].format);
    pads[2].crop = inside(pads[2].crop, pads[0].crop);
    pads[2].format = { ...pads[2].format, ...sizeOf(pads[2].crop) };
  };
  const [bayer, yuv] = [BAYER[0], outputs[0]].map((name) => ({
    format: busFormat(name, 800, 600),
    crop: whole(800, 600),
  }));
  const metadata = { format: busFormat('METADATA_FIXED', 0, 0) };
  return {
    name: 'isp',
    role: 'PROC_VIDEO_PIXEL_FORMATTER',
    pads: [SINK | MUST, SINK, SOURCE, SOURCE],
    codes: [BAYER, [], outputs],
    initial: [bayer, metadata, yuv, metadata],
    setCrop,
    setFormat(pads, pad, wanted) {
      if (pad === 0)
        pads[0].format = { ...wanted, code: among(BAYER, wanted.code), width: Math.min(wanted.width, maxWidth) };
      if (pad === 2) pads[2].format = { ...pads[2].format, code: among(outputs, wanted.code) };
      setCrop(pads, 0, pads[0].crop);
    },
  };
}

/** It takes any output size, even for Bayer, which it cannot scale. */
function rkisp1Resizer(name, inputs) {
  const outputs = ['YUYV8_2X8', 'YUYV8_1_5X8'];
  const format = busFormat(inputs[0], 800, 600);
  const setCrop = (pads, _pad, crop) => {
    pads[0].crop = inside(crop, pads[0].format);
  };
  return {
    name,
    role: 'PROC_VIDEO_SCALER',
    pads: [SINK | MUST, SOURCE | MUST],
    codes: [inputs, [...outputs, ...inputs.slice(1)]],
    initial: [{ format, crop: whole(800, 600) }, { format }],
    setCrop,
    setFormat(pads, pad, wanted) {
      if (pad === 0) pads[0].format = { ...wanted, code: among(inputs, wanted.code) };
      const converts = pad === 1 && pads[0].format.code === code(inputs[0]);
      const size = sizeOf(pad === 1 ? wanted : pads[1].format);
      pads[1].format = { ...pads[0].format, ...size, ...(converts && { code: among(outputs, wanted.code) }) };
      setCrop(pads, 0, pads[0].crop);
    },
  };
}

const YUV_STORES = { YUYV8_2X8: ['YUYV', '422P'], YUYV8_1_5X8: ['NV12'] };

/** With two sensors on its one receiver. */
export const rkisp1 = ({ maxWidth = 4032 } = {}) => ({
  entities: [
    rkisp1Isp(maxWidth),
    rkisp1Resizer('resizer_mainpath', ['YUYV8_2X8', ...BAYER]),
    rkisp1Resizer('resizer_selfpath', ['YUYV8_2X8']),
    node('mainpath', { ...YUV_STORES, SRGGB10_1X10: ['RG10'], SRGGB8_1X8: ['RGGB'], SBGGR10_1X10: ['BG10'] }),
    { ...node('selfpath', YUV_STORES), maxWidth: 1920 },
    node('stats'),
    node('params', undefined, [SOURCE]),
    receiver('csi', [SINK | MUST, SOURCE | MUST]),
    imx219(),
    ov5647(),
  ],
  links: [
    ['imx219', 0, 'csi', 0, ON],
    ['ov5647', 0, 'csi', 0, OFF],
    ['csi', 1, 'isp', 0, ON],
    ['params', 0, 'isp', 1, FIXED],
    ['isp', 2, 'resizer_mainpath', 0, ON],
    ['isp', 2, 'resizer_selfpath', 0, ON],
    ['isp', 3, 'stats', 0, FIXED],
    ['resizer_mainpath', 1, 'mainpath', 0, FIXED],
    ['resizer_selfpath', 1, 'selfpath', 0, FIXED],
  ],
});
