// The webcam's modes, their negotiation, and its stream of frames.
import { pack, u16, u32 } from './bytes.js';
import { mjpg, yuyv } from './pictures.js';
import {
  CAN_GET,
  CAN_SET,
  CLOCK_HZ,
  GET_CUR,
  GET_DEF,
  GET_INFO,
  GET_LEN,
  INVALID_CONTROL,
  INVALID_REQUEST,
  LIMITS,
  OK,
  SET_CUR,
  VIDEO_ENDPOINT,
} from './protocol.js';

/** The most that uvcvideo reads in one bulk transfer, so each transfer is one whole payload. */
const PAYLOAD_SIZE = 16384;

/** A size's first rate is its default. */
export const FORMATS = [
  {
    name: 'YUYV',
    draw: yuyv,
    sizes: [
      { width: 640, height: 480, rates: [30, 15, 5] },
      { width: 160, height: 120, rates: [30, 15, 5] },
      { width: 320, height: 240, rates: [30, 15, 5] },
      { width: 1280, height: 720, rates: [10, 5] },
    ],
  },
  {
    name: 'MJPG',
    draw: mjpg,
    sizes: [
      { width: 640, height: 480, rates: [30, 15] },
      { width: 320, height: 240, rates: [30, 15] },
      { width: 1280, height: 720, rates: [30, 15] },
    ],
  },
];

const STREAM_SELECTORS = { 1: 'probe', 2: 'commit' };
const PROBE_SIZE = 26;
const [END_OF_FRAME, HAS_TIME, HAS_CLOCK, DAMAGED, END_OF_HEADER] = [0x02, 0x04, 0x08, 0x40, 0x80];
const PAYLOAD_HEADER_SIZE = 12;
const FLAWLESS = { isDamaged: false, isShort: false, isJunk: false };

export const intervalOf = (rate) => Math.floor(10_000_000 / rate);
export const bufferSizeOf = ({ width, height }) => width * height * 2;

/** The offered mode that is nearest to a probe. All zeros give the default. */
function modeOf(probe = Buffer.alloc(PROBE_SIZE)) {
  const format = FORMATS[probe[2] - 1] ?? FORMATS[0];
  const size = format.sizes[probe[3] - 1] ?? format.sizes[0];
  const distance = (rate) => Math.abs(intervalOf(rate) - probe.readUInt32LE(4));
  return { format, size, rate: size.rates.reduce((best, rate) => (distance(rate) < distance(best) ? rate : best)) };
}

function probeOf({ format, size, rate }) {
  const indexes = [FORMATS.indexOf(format) + 1, format.sizes.indexOf(size) + 1];
  return pack(u16(0), indexes, u32(intervalOf(rate)), Buffer.alloc(10), u32(bufferSizeOf(size)), u32(PAYLOAD_SIZE));
}

export class Video {
  isStalled = false;
  next = { ...FLAWLESS };
  /** Set once the camera is plugged in. */
  link;
  #modes = { probe: modeOf(), commit: modeOf() };
  #frameId = 0;
  #timer;
  #broken;
  #log;

  constructor({ broken, log }) {
    this.#broken = broken;
    this.#log = log;
  }

  /** Gives bytes, or a request error code. */
  answer(selector, request, data) {
    const name = STREAM_SELECTORS[selector];
    if (!name) return INVALID_CONTROL;
    const mode = request === SET_CUR && data.length >= PROBE_SIZE && modeOf(data);
    if (mode) this.#log(name, mode.format.name, `${mode.size.width}x${mode.size.height}`, mode.rate);
    if (this.#broken.has(name)) return this.#broken.get(name);
    if (request === GET_INFO) return pack(CAN_GET | CAN_SET);
    if (request === GET_LEN) return pack(u16(PROBE_SIZE));
    if (request === GET_DEF) return probeOf(modeOf());
    if (request === GET_CUR || request in LIMITS) return probeOf(this.#modes[name]);
    if (!mode) return INVALID_REQUEST;
    this.#modes[name] = mode;
    if (name === 'commit') this.#start(mode);
    return OK;
  }

  #start({ format, size, rate }) {
    this.stop();
    const picture = format.draw(size.width, size.height);
    this.#timer = setInterval(() => {
      // A host that has not fetched the last frame misses this one.
      if (!this.isStalled && this.link.backlog(VIDEO_ENDPOINT) === 0) this.#sendFrame(picture);
    }, 1000 / rate);
  }

  stop() {
    clearInterval(this.#timer);
    this.link?.discard(VIDEO_ENDPOINT);
  }

  #sendFrame(picture) {
    const { isDamaged, isShort, isJunk } = this.next;
    this.next = { ...FLAWLESS };
    this.#frameId ^= 1;
    const whole = isJunk ? Buffer.alloc(picture.length, 0x55) : picture;
    const bytes = isShort ? whole.subarray(0, whole.length >> 1) : whole;
    const flags = END_OF_HEADER | HAS_TIME | HAS_CLOCK | this.#frameId | (isDamaged ? DAMAGED : 0);
    const now = performance.now();
    const time = u32((now * CLOCK_HZ) / 1000);
    const header = pack(PAYLOAD_HEADER_SIZE, flags, time, time, u16(now & 0x7ff));
    const room = PAYLOAD_SIZE - PAYLOAD_HEADER_SIZE;
    for (let at = 0; at < bytes.length; at += room) {
      if (at + room >= bytes.length) header[1] |= END_OF_FRAME;
      this.link.send(VIDEO_ENDPOINT, Buffer.concat([header, bytes.subarray(at, at + room)]));
    }
  }
}
