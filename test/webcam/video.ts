// One streaming interface: the negotiation of its mode, and its frames.
import { pack, u16, u32 } from './bytes.js';
import { cutIntoPayloads, stamp } from './payloads.js';
import { draw } from './pictures/draw.js';
import {
  CAN_GET,
  CAN_SET,
  GET_CUR,
  GET_DEF,
  GET_INFO,
  GET_LEN,
  INVALID_CONTROL,
  INVALID_REQUEST,
  LIMITS,
  OK,
  SET_CUR,
} from './protocol.js';

const STREAM_SELECTORS = { 1: 'probe', 2: 'commit' };
const LEAST_PROBE_SIZE = 26;
/** Intervals count in units of 100 ns. */
const UNITS_PER_SECOND = 10_000_000;
/** An emulated machine can take no more, whatever was agreed. */
const [MOST_FRAMES_PER_SECOND, MOST_BYTES_PER_SECOND] = [30, 20_000_000];

function nearestInterval({ intervals, isRange }, wanted) {
  if (!isRange)
    return intervals.reduce((best, each) => (Math.abs(each - wanted) < Math.abs(best - wanted) ? each : best));
  const [least, most, step] = intervals;
  return Math.max(least, Math.min(most, least + Math.round((wanted - least) / (step || 1)) * step));
}

/** The offered mode that is nearest to a probe. All zeros give the default. */
function modeOf({ formats }, probe = Buffer.alloc(LEAST_PROBE_SIZE)) {
  const format = formats.find(({ index }) => index === probe[2]) ?? formats[0];
  const frameAt = (wanted) => format.frames.find(({ index }) => index === wanted);
  const frame = frameAt(probe[3]) ?? frameAt(format.defaultFrame) ?? format.frames[0];
  return { format, frame, interval: nearestInterval(frame, probe.readUInt32LE(4) || frame.defaultInterval) };
}

function probeOf({ version, payloadSize }, { format, frame, interval }) {
  const bufferSize = frame.bufferSize || (frame.width * frame.height * (format.isCompressed ? 16 : format.bits)) / 8;
  const fields = pack(
    u16(0),
    format.index,
    frame.index,
    u32(interval),
    Buffer.alloc(10),
    u32(bufferSize),
    u32(payloadSize),
  );
  return Buffer.concat([fields], version < 0x110 ? LEAST_PROBE_SIZE : version < 0x150 ? 34 : 48);
}

export class Video {
  /** Set once the camera is plugged in. */
  link;
  #modes;
  #frameId = 0;
  #timer;
  #faults;
  #log;
  #onStart;

  /** `stream` is one of those that `survey` gives. */
  constructor(stream, faults, log, onStart) {
    this.stream = stream;
    this.#modes = { probe: modeOf(stream), commit: modeOf(stream) };
    this.#faults = faults;
    this.#log = log;
    this.#onStart = onStart;
  }

  /** Gives bytes, or a request error code. */
  answer(selector, request, data) {
    const { stream } = this;
    const name = STREAM_SELECTORS[selector];
    if (!name) return INVALID_CONTROL;
    const mode = request === SET_CUR && data.length >= LEAST_PROBE_SIZE && modeOf(stream, data);
    if (mode) {
      const rate = Number((UNITS_PER_SECOND / mode.interval).toFixed(2));
      this.#log(name, mode.format.code.trim(), `${mode.frame.width}x${mode.frame.height}`, rate);
    }
    if (this.#faults.broken.has(name)) return this.#faults.broken.get(name);
    if (request === GET_INFO) return pack(CAN_GET | CAN_SET);
    if (request === GET_LEN) return pack(u16(probeOf(stream, modeOf(stream)).length));
    if (request === GET_DEF) return probeOf(stream, modeOf(stream));
    if (request === GET_CUR || request in LIMITS) return probeOf(stream, this.#modes[name]);
    if (!mode) return INVALID_REQUEST;
    this.#modes[name] = mode;
    // An isochronous stream starts later, when the host picks a setting of the interface that has bandwidth.
    if (name === 'commit' && stream.isBulk) this.start();
    return OK;
  }

  start() {
    this.stop();
    this.#onStart();
    const { format, frame, interval } = this.#modes.commit;
    const picture = draw(format, frame);
    const payloads = cutIntoPayloads(picture, this.stream);
    const rate = Math.min(UNITS_PER_SECOND / interval, MOST_FRAMES_PER_SECOND, MOST_BYTES_PER_SECOND / picture.length);
    this.#timer = setInterval(() => {
      // A host that has not fetched the last frame misses this one.
      if (!this.#faults.isStalled && this.link.backlog(this.stream.endpoint) === 0) this.#sendFrame(picture, payloads);
    }, 1000 / rate);
  }

  stop() {
    clearInterval(this.#timer);
    this.link?.discard(this.stream.endpoint);
  }

  #sendFrame(picture, usualPayloads) {
    const { isDamaged, isShort, isJunk } = this.#faults.next;
    this.#faults.next = {};
    this.#frameId ^= 1;
    const whole = isJunk ? Buffer.alloc(picture.length, 0x55) : picture;
    const bytes = isShort ? whole.subarray(0, whole.length >> 1) : whole;
    const payloads = bytes === picture ? usualPayloads : cutIntoPayloads(bytes, this.stream);
    stamp(payloads, this.stream, { frameId: this.#frameId, isDamaged });
    this.link.send(this.stream.endpoint, payloads.bytes, payloads.lengths);
  }
}
