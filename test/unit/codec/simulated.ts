// A stateful H.264 codec behind the Handle seam, with the habits of drivers that the tests cannot load.
// Its stream has real start codes, and unit types for a header, a key frame and another frame. A header holds a size as
// text, and a frame holds its visible NV12 samples as they are, so that any misplaced byte shows.
import * as raw from '../../../src/raw.js';
import { errnoOf } from '../../../src/sys/errors/errno.js';
import { Answers, refuse, virtualAbi } from '../../../src/virtual/driver/answers.js';

export interface Traits {
  /** How a drain ends: LAST on the final result or an empty buffer, EPIPE alone, EOS alone, or no stop command. */
  end?: 'final' | 'empty' | 'epipe' | 'event' | 'none';
  /** It sends EOS as soon as it is told to stop. */
  hasEarlyEos?: boolean;
  /** How a change of resolution shows: an event and LAST, an event alone, or LAST and an event a moment later. */
  change?: 'both' | 'event' | 'late event';
  hasSeparateHeader?: boolean;
  /** It sends no event for the first header, and takes no format while it streams. */
  isShy?: boolean;
  /** How many results it keeps back until more input comes, or a drain. */
  holds?: number;
  /** It does nothing with fewer raw buffers. */
  leastBuffers?: number;
  /** Where the visible picture starts in a decoded buffer, both across and down. */
  border?: number;
  /** Bytes before each packet in its buffer. */
  dataOffset?: number;
  dropsStamps?: boolean;
  /** What it lists, if not NV12 and NM12, and H264. It still works only with those. */
  rawFormats?: string[];
  codedFormats?: string[];
}

export const DRIVERS: Record<string, Traits> = {
  'the specification': { end: 'final', holds: 2 },
  'a driver whose EOS comes first': { end: 'empty', hasEarlyEos: true, holds: 3 },
  coda: { end: 'epipe', holds: 1 },
  mediatek: { end: 'empty', change: 'event', hasSeparateHeader: true, leastBuffers: 7 },
  venus: { end: 'empty', holds: 4, leastBuffers: 6, border: 2, dataOffset: 8 },
  's5p-mfc': { end: 'event', change: 'late event', hasSeparateHeader: true, isShy: true },
  'an old driver': { end: 'none', dropsStamps: true },
};

const [HEADER, KEY, OTHER] = [0x67, 0x65, 0x41];
const unit = (type: number, body: Uint8Array | string) => Buffer.concat([Buffer.of(0, 0, 1, type), Buffer.from(body)]);
export const header = ({ width, height }) => unit(HEADER, `${width}x${height};`);
export const slice = (picture: Uint8Array, isKey = true) => unit(isKey ? KEY : OTHER, picture);
export const END_MARK = unit(0x0b, '');

const { V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE: INPUT, V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE: OUTPUT } = raw;
const { V4L2_BUF_FLAG_LAST: LAST, V4L2_BUF_FLAG_ERROR: ERROR } = raw;
const align = (value: number, step: number) => Math.ceil(value / step) * step;
const PACKET_BYTES = 1 << 14;
const newQueue = () => ({ buffers: [], waiting: [], done: [], isStreaming: false, isSpent: false });

export class SimulatedCodec {
  readonly path = 'simulated';
  readonly fd = -1;
  readonly abi = { current: virtualAbi };
  readonly controls = new Map([
    [raw.V4L2_CID_MPEG_VIDEO_BITRATE, 1],
    [raw.V4L2_CID_MPEG_VIDEO_FRAME_RC_ENABLE, 0],
    [raw.V4L2_CID_MPEG_VIDEO_GOP_SIZE, 1000],
    [raw.V4L2_CID_MPEG_VIDEO_FORCE_KEY_FRAME, 0],
  ]);
  /** What a user has not given back. */
  readonly held = new Set<object>();
  period: unknown;
  /** How many inputs were waiting at each start. */
  readonly starts: number[] = [];
  isStalled = false;
  isUnplugged = false;
  /** The index of a frame that the encoder fails on. */
  failsAt = -1;
  /** The luma of the last frame that the encoder read, with its padding. */
  lastLuma: Uint8Array[] = [];
  readonly #answers = new Answers();
  readonly #queues = { [INPUT]: newQueue(), [OUTPUT]: newQueue() };
  readonly #subscribed = new Set<number>();
  readonly #watchers = new Set<() => void>();
  readonly #rawType: number;
  #events: number[] = [];
  #address = 0n;
  #pixelFormat = 'NV12';
  #size: { width: number; height: number } | undefined;
  #crop: { width: number; height: number } | undefined;
  #results = [];
  #frames = 0;
  #isKeyForced = false;
  #state: 'running' | 'changing' | 'stopped' = 'running';
  #isDraining = false;
  #isTicking = false;

  constructor(
    readonly kind: 'encoder' | 'decoder',
    readonly traits: Traits = {},
  ) {
    this.#rawType = kind === 'encoder' ? INPUT : OUTPUT;
    this.#answerFormats();
    this.#answerBuffers();
    this.#answerTheRest();
  }

  get isIdle() {
    const isFree = Object.values(this.#queues).every(({ buffers, isStreaming }) => !buffers.length && !isStreaming);
    return isFree && this.held.size === 0 && this.#subscribed.size === 0;
  }

  #rawFormat() {
    const { border = 0 } = this.traits;
    const { width = 0, height = 0 } = this.#size ?? {};
    const [stride, rows] = [align(width + border, 64), align(height + border, 16)];
    const sizes = this.#pixelFormat === 'NM12' ? [stride * rows + 96, (stride * rows) / 2] : [stride * rows * 1.5];
    return { width: align(width + border, 16), height: rows, stride, sizes };
  }

  /** Views of the visible rows of a raw buffer: luma, then chroma. */
  #rows({ planes }, { width, height }, border = 0) {
    const { stride, height: padded } = this.#rawFormat();
    const chroma = planes[1] ?? planes[0].subarray(stride * padded);
    const rows = (bytes, count, top) =>
      Array.from({ length: count }, (_, row) => bytes.subarray((top + row) * stride + border).subarray(0, width));
    return [...rows(planes[0], height, border), ...rows(chroma, height / 2, border / 2)];
  }

  #answerFormats() {
    const on = this.#answers.on.bind(this.#answers);
    const describe = ({ type }) => {
      const isRaw = type === this.#rawType;
      if (isRaw && this.kind === 'decoder' && !this.#size) refuse('EINVAL');
      const { stride, sizes, ...size } = isRaw ? this.#rawFormat() : { stride: 0, sizes: [PACKET_BYTES] };
      const plane_fmt = sizes.map((sizeimage) => ({ sizeimage, bytesperline: stride }));
      const pixelformat = raw.fourcc(isRaw ? this.#pixelFormat : 'H264');
      return { type, fmt: { pix_mp: { ...size, pixelformat, plane_fmt, num_planes: sizes.length, field: 1 } } };
    };
    on(raw.VIDIOC_ENUM_FMT, ({ index, type }) => {
      const { rawFormats = ['NV12', 'NM12'], codedFormats = ['H264'] } = this.traits;
      const code = (type === this.#rawType ? rawFormats : codedFormats)[index] ?? refuse('EINVAL');
      return {
        index,
        type,
        pixelformat: raw.fourcc(code),
        flags: /^N.12$/.test(code) ? 0 : raw.V4L2_FMT_FLAG_COMPRESSED,
      };
    });
    on(raw.VIDIOC_G_FMT, describe);
    on(raw.VIDIOC_S_FMT, ({ type, fmt: { pix_mp } }) => {
      const { isStreaming } = this.#queues[INPUT];
      if (this.#queues[type].buffers.length > 0 || (this.traits.isShy && isStreaming)) refuse('EBUSY');
      if (type !== this.#rawType) {
        this.#pixelFormat = 'NV12';
        this.#size = undefined;
        return;
      }
      this.#pixelFormat = raw.fourccName(pix_mp.pixelformat);
      if (this.kind === 'encoder') this.#size = { width: pix_mp.width, height: pix_mp.height };
      this.#crop = this.#rawFormat();
    });
    on(raw.VIDIOC_S_SELECTION, ({ r }) => {
      this.#crop = r;
    });
    on(raw.VIDIOC_G_SELECTION, () => ({ r: { ...this.#size, left: this.traits.border, top: this.traits.border } }));
    on(raw.VIDIOC_S_PARM, ({ parm }) => {
      this.period = parm.output.timeperframe;
    });
  }

  #answerBuffers() {
    const on = this.#answers.on.bind(this.#answers);
    on(raw.VIDIOC_REQBUFS, ({ type, count, memory }) => {
      if (memory !== raw.V4L2_MEMORY_MMAP) refuse('EINVAL');
      const sizes = type === this.#rawType ? this.#rawFormat().sizes : [PACKET_BYTES];
      const planes = () => sizes.map((size) => new Uint8Array(size).fill(0xee));
      this.#queues[type].buffers = Array.from({ length: count }, (_, index) => ({ index, planes: planes() }));
    });
    on(raw.VIDIOC_QUERYBUF, (buffer) => {
      buffer.m.planes.fill({});
      for (const [at, { length }] of this.#queues[buffer.type].buffers[buffer.index].planes.entries()) {
        buffer.m.planes[at] = { length, m: { mem_offset: buffer.type * 1e4 + buffer.index * 10 + at } };
      }
      return { ...buffer, m: { planes: buffer.m.planes } };
    });
    on(raw.VIDIOC_QBUF, ({ type, index, timestamp, m }) => {
      const queue = this.#queues[type];
      const buffer = queue.buffers[index];
      if (queue.waiting.includes(buffer) || queue.done.includes(buffer)) refuse('EINVAL');
      queue.waiting.push(
        Object.assign(buffer, { timestamp, flags: 0, offset: 0, used: m.planes.map((each) => each.bytesused) }),
      );
    });
    on(raw.VIDIOC_DQBUF, ({ type, memory, m }) => {
      const queue = this.#queues[type];
      if (!queue.isStreaming) refuse('EINVAL');
      // Hardware goes on working while the event loop is busy.
      if (queue.done.length === 0 && this.#work()) this.wake();
      if (queue.isSpent) refuse('EPIPE');
      const { index, flags, timestamp, used, offset } = queue.done.shift() ?? refuse('EAGAIN');
      queue.isSpent = (flags & LAST) !== 0;
      for (const at of m.planes.keys()) m.planes[at] = { bytesused: used[at], data_offset: offset };
      return { type, memory, index, flags, timestamp, m: { planes: m.planes } };
    });
    on(raw.VIDIOC_STREAMON, (type) => {
      this.#queues[type].isStreaming = true;
      if (type === INPUT) this.starts.push(this.#queues[type].waiting.length);
    });
    on(raw.VIDIOC_STREAMOFF, (type) => {
      Object.assign(this.#queues[type], { ...newQueue(), buffers: this.#queues[type].buffers });
      this.#state = 'running';
      this.#isDraining = false;
      this.#results = [];
      if (type === INPUT) this.#frames = 0;
    });
  }

  #answerTheRest() {
    const on = this.#answers.on.bind(this.#answers);
    on(raw.VIDIOC_QUERYCAP, () => ({ driver: 'simulated', capabilities: raw.V4L2_CAP_VIDEO_M2M_MPLANE }));
    on(raw.VIDIOC_SUBSCRIBE_EVENT, ({ type }) => void this.#subscribed.add(type));
    on(raw.VIDIOC_UNSUBSCRIBE_EVENT, ({ type }) => {
      this.#subscribed.delete(type);
      this.#events = this.#events.filter((each) => each !== type);
    });
    on(raw.VIDIOC_DQEVENT, () => ({ type: this.#events.shift() ?? refuse('ENOENT'), pending: this.#events.length }));
    on(raw.VIDIOC_G_CTRL, ({ id }) => ({ id, value: this.traits.leastBuffers ?? refuse('EINVAL') }));
    on(raw.VIDIOC_S_CTRL, ({ id }) => {
      this.#isKeyForced = id === raw.V4L2_CID_MPEG_VIDEO_FORCE_KEY_FRAME || refuse('EINVAL');
    });
    const query = ({ id }) => (this.controls.has(id) ? { id, type: 1, maximum: 1e8, step: 1 } : refuse('EINVAL'));
    on(raw.VIDIOC_QUERYCTRL, query);
    on(raw.VIDIOC_QUERY_EXT_CTRL, (asked) => ({ ...query(asked), elems: 1 }));
    on(raw.VIDIOC_TRY_EXT_CTRLS, () => {});
    on(raw.VIDIOC_S_EXT_CTRLS, ({ controls }) => {
      for (const { id, value } of controls) this.controls.set(id, value);
    });
    if (this.traits.end === 'none') return;
    on(this.kind === 'encoder' ? raw.VIDIOC_ENCODER_CMD : raw.VIDIOC_DECODER_CMD, () => {
      if (this.#isDraining) refuse('EBUSY');
      // As the specification has it, too early a command does nothing.
      this.#isDraining = this.#queues[INPUT].isStreaming && this.#queues[OUTPUT].isStreaming;
      if (this.traits.hasEarlyEos) this.#raise(raw.V4L2_EVENT_EOS);
    });
  }

  #raise(type: number) {
    if (this.#subscribed.has(type)) this.#events.push(type);
    this.wake();
  }

  #finishInput(flags = 0) {
    const { waiting, done } = this.#queues[INPUT];
    done.push(Object.assign(waiting.shift(), { flags }));
    return true;
  }

  #encode(input) {
    const { timestamp } = input;
    const { hasSeparateHeader, isShy } = this.traits;
    const index = this.#frames++;
    const isKey = index % this.controls.get(raw.V4L2_CID_MPEG_VIDEO_GOP_SIZE) === 0 || this.#isKeyForced;
    this.#isKeyForced = false;
    this.lastLuma = this.#rows(input, this.#rawFormat()).slice(0, this.#rawFormat().height);
    let data = slice(Buffer.concat(this.#rows(input, this.#crop)), isKey);
    if (isKey && hasSeparateHeader) this.#results.push({ data: header(this.#crop), timestamp: isShy ? {} : timestamp });
    else if (isKey) data = Buffer.concat([header(this.#crop), data]);
    const flags = index === this.failsAt ? ERROR : 0;
    this.#results.push({ data, timestamp, flags: flags | (isKey ? raw.V4L2_BUF_FLAG_KEYFRAME : 0) });
    return this.#finishInput(flags);
  }

  #decode(input) {
    let data = Buffer.from(input.planes[0].subarray(0, input.used[0]));
    if (data.equals(END_MARK)) {
      this.#results.push({ flags: LAST });
      this.#state = 'stopped';
      return this.#finishInput();
    }
    if (data[3] === HEADER) {
      const [width, height] = data.toString('latin1', 4, data.indexOf(';')).split('x').map(Number);
      if (width !== this.#size?.width || height !== this.#size?.height) return this.#change({ width, height });
      data = data.subarray(data.indexOf(';') + 1);
      if (data.length === 0) return this.#finishInput();
    }
    if (!this.#size || data.length !== 4 + this.#size.width * this.#size.height * 1.5) return this.#finishInput(ERROR);
    if (!this.#queues[OUTPUT].isStreaming) return false;
    this.#results.push({ data: data.subarray(4), timestamp: input.timestamp });
    return this.#finishInput();
  }

  #change(size) {
    const { change = 'both', isShy } = this.traits;
    const announce = () => this.#raise(raw.V4L2_EVENT_SOURCE_CHANGE);
    if (!this.#size) {
      this.#size = size;
      if (!isShy) announce();
      return true;
    }
    this.#state = 'changing';
    if (this.#results.length > 0) return true;
    if (change !== 'event' && !this.#give({ flags: LAST })) return false;
    this.#state = 'stopped';
    this.#size = size;
    if (change === 'late event') setTimeout(announce, 5);
    else announce();
    return true;
  }

  #give({ data = undefined, timestamp = {}, flags = 0 }) {
    const { waiting, done, isStreaming } = this.#queues[OUTPUT];
    if (!isStreaming || waiting.length === 0) return false;
    const buffer = Object.assign(waiting.shift(), {
      flags,
      timestamp: this.traits.dropsStamps ? {} : timestamp,
      used: [],
    });
    if (data && this.kind === 'encoder') {
      buffer.offset = this.traits.dataOffset ?? 0;
      buffer.planes[0].set(data, buffer.offset);
      buffer.used = [buffer.offset + data.length];
    } else if (data) {
      const { width } = this.#size;
      for (const [at, row] of this.#rows(buffer, this.#size, this.traits.border).entries()) {
        row.set(data.subarray(at * width, (at + 1) * width));
      }
      buffer.used = buffer.planes.map(({ length }) => length);
    }
    done.push(buffer);
    return true;
  }

  #endDrain() {
    const { end = 'empty' } = this.traits;
    const output = this.#queues[OUTPUT];
    if (end === 'epipe' && output.done.length > 0) return false;
    if (end === 'epipe') output.isSpent = true;
    else if (!this.#give({ flags: end === 'event' && this.kind === 'encoder' ? 0 : LAST })) return false;
    if (end !== 'epipe') this.#raise(raw.V4L2_EVENT_EOS);
    this.#state = 'stopped';
    return true;
  }

  /** Does one piece of work, and tells whether there was any. */
  #work() {
    const { holds = 0, leastBuffers = 0, end } = this.traits;
    const input = this.#queues[INPUT].isStreaming ? this.#queues[INPUT].waiting[0] : undefined;
    const { isStreaming, buffers } = this.#queues[this.#rawType];
    if (this.isStalled || (isStreaming && buffers.length < leastBuffers)) return false;
    const isEnding = this.#isDraining && !input;
    if (this.#results.length > (isEnding || this.#state !== 'running' ? 0 : holds)) {
      const isFinal = isEnding && end === 'final' && this.#results.length === 1;
      const [result] = this.#results;
      if (!this.#give(isFinal ? { ...result, flags: result.flags | LAST } : result)) return false;
      if (isFinal) this.#state = 'stopped';
      return Boolean(this.#results.shift());
    }
    if (this.#state === 'stopped') return false;
    if (input) return this.kind === 'encoder' ? this.#encode(input) : this.#decode(input);
    return isEnding && this.#endDrain();
  }

  wake() {
    if (this.#isTicking) return;
    this.#isTicking = true;
    setImmediate(() => {
      this.#isTicking = false;
      if (this.#work()) this.wake();
      for (const watcher of [...this.#watchers]) watcher();
    });
  }

  addressOf = () => (this.#address += 0x1000n);

  ioctlSync(request, argument, pointees) {
    if (this.isUnplugged) return errnoOf('ENODEV');
    const errno = this.#answers.run(this, request, argument, pointees);
    if (errno === 0) this.wake();
    return errno;
  }

  async ioctl(request, argument, pointees) {
    return this.ioctlSync(request, argument, pointees);
  }

  map(offset: number, _length: number, isLent: boolean) {
    const bytes = this.#queues[Math.floor(offset / 1e4)].buffers[Math.floor((offset % 1e4) / 10)].planes[offset % 10];
    const view = (start, length) => bytes.subarray(start, start + length);
    const memory = {
      length: bytes.length,
      lend: isLent ? view : undefined,
      copyTo: (target, start) => target.set(view(start, target.length)),
      copyFrom: (source) => bytes.set(source),
      release: () => this.held.delete(memory),
    };
    this.held.add(memory);
    return memory;
  }

  watch(interest, onReady) {
    const check = () => {
      const { done, isSpent } = this.#queues[interest === 'write' ? INPUT : OUTPUT];
      const isReady = interest === 'event' ? this.#events.length > 0 : done.length > 0 || isSpent;
      if (this.#watchers.has(check) && (isReady || this.isUnplugged)) onReady();
    };
    const rest = () => this.#watchers.delete(check);
    this.held.add(check);
    return {
      wait: () => {
        this.#watchers.add(check);
        this.wake();
      },
      rest,
      close: () => this.held.delete(check) && rest(),
    };
  }

  async close() {}
}
