import * as raw from '../../../../src/raw.js';
import { defaultControls } from './controls.js';
import { END_MARK, HEADER, header, SLICE_HEAD_BYTES, slice } from './stream.js';
import type { Traits } from './traits.js';

export const { V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE: INPUT, V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE: OUTPUT } = raw;
const { V4L2_BUF_FLAG_LAST: LAST, V4L2_BUF_FLAG_ERROR: ERROR, V4L2_CID_MPEG_VIDEO_FORCE_KEY_FRAME: FORCE } = raw;
const align = (value: number, step: number) => Math.ceil(value / step) * step;
export const newQueue = () => ({ buffers: [], waiting: [], done: [], isStreaming: false, isSpent: false });

/** What a driver keeps for one open file, and the work that its hardware does on it. */
export class Engine {
  readonly queues = { [INPUT]: newQueue(), [OUTPUT]: newQueue() };
  readonly subscribed = new Set<number>();
  readonly controls: Map<number, number>;
  readonly kind: 'encoder' | 'decoder';
  readonly traits: Traits;
  readonly rawType: number;
  events: number[] = [];
  pixelFormat = 'NV12';
  size: { width: number; height: number } | undefined;
  crop: { width: number; height: number } | undefined;
  results = [];
  frames = 0;
  codedFormatsSet = 0;
  state: 'running' | 'changing' | 'stopped' = 'running';
  isDraining = false;
  hasHeader = false;
  isDead = false;
  #isParsing = false;
  #lastStamp: object | undefined;

  /** `device` is the `SimulatedCodec`, which has the faults that a test sets and what a test looks at. */
  constructor(private readonly device) {
    this.kind = device.kind;
    this.traits = device.traits;
    this.controls = defaultControls(this.traits);
    this.rawType = this.kind === 'encoder' ? INPUT : OUTPUT;
  }

  rawFormat() {
    const { border = 0 } = this.traits;
    const { width = 0, height = 0 } = this.size ?? {};
    const [stride, rows] = [align(width + border, 64), align(height + border, 16)];
    const sizes = this.pixelFormat === 'NM12' ? [stride * rows + 96, (stride * rows) / 2] : [stride * rows * 1.5];
    return { width: align(width + border, 16), height: rows, stride, sizes };
  }

  /** Views of the visible rows of a raw buffer: luma, then chroma. */
  #rows({ planes }, { width, height }, border = 0) {
    const { stride, height: padded } = this.rawFormat();
    const chroma = planes[1] ?? planes[0].subarray(stride * padded);
    const rows = (bytes, count, top) =>
      Array.from({ length: count }, (_, row) => bytes.subarray((top + row) * stride + border).subarray(0, width));
    return [...rows(planes[0], height, border), ...rows(chroma, height / 2, border / 2)];
  }

  raise(type: number) {
    if (this.subscribed.has(type)) this.events.push(type);
    this.device.wake();
  }

  #finishInput(flags = 0) {
    const { waiting, done } = this.queues[INPUT];
    done.push(Object.assign(waiting.shift(), { flags }));
    return true;
  }

  #encode(input) {
    const { timestamp } = input;
    const { hasSeparateHeader, isShy } = this.traits;
    const index = this.frames++;
    const isKey = index % this.controls.get(raw.V4L2_CID_MPEG_VIDEO_GOP_SIZE) === 0 || this.controls.get(FORCE) === 1;
    if (this.controls.has(FORCE)) this.controls.set(FORCE, 0);
    if (this.device.skips(index)) return this.#finishInput();
    this.device.lastLuma = this.#rows(input, this.rawFormat()).slice(0, this.rawFormat().height);
    let data = slice(Buffer.concat(this.#rows(input, this.crop)), isKey);
    if (isKey && hasSeparateHeader) this.results.push({ data: header(this.crop), timestamp: isShy ? {} : timestamp });
    else if (isKey) data = Buffer.concat([header(this.crop), data]);
    const flags = index === this.device.failsAt ? ERROR : 0;
    this.results.push({ data, timestamp, flags: flags | (isKey ? raw.V4L2_BUF_FLAG_KEYFRAME : 0) });
    return this.#finishInput(flags);
  }

  #decode(input) {
    let data = Buffer.from(input.planes[0].subarray(0, input.used[0]));
    const hasEndMark = data.subarray(-END_MARK.length).equals(END_MARK);
    if (hasEndMark) data = data.subarray(0, -END_MARK.length);
    if (data[3] === HEADER) {
      const [width, height] = data.toString('latin1', 4, data.indexOf(';')).split('x').map(Number);
      if (!this.hasHeader) return this.#readFirstHeader({ width, height });
      if (width !== this.size.width || height !== this.size.height) return this.#change({ width, height });
      data = data.subarray(data.indexOf(';') + 1);
      if (data.length === 0) return this.#finishInput();
    }
    if (!this.hasHeader || data.length !== SLICE_HEAD_BYTES + this.size.width * this.size.height * 1.5)
      return this.#finishInput(ERROR);
    if (!this.queues[OUTPUT].isStreaming) return false;
    const index = this.frames++;
    if (this.device.skips(index)) return this.#finishInput();
    if (!this.traits.repeatsStamps || index % 2 === 0) this.#lastStamp = input.timestamp;
    this.results.push({ data: data.subarray(SLICE_HEAD_BYTES), timestamp: this.#lastStamp });
    if (hasEndMark) {
      this.results.push({ flags: LAST });
      this.state = 'stopped';
    }
    return this.#finishInput();
  }

  #readFirstHeader(size) {
    const { isShy, toldSize, headerDelay, isTenBit } = this.traits;
    const read = () => {
      const isAsTold =
        toldSize === 'unannounced' && this.size?.width === size.width && this.size.height === size.height;
      Object.assign(this, {
        size,
        hasHeader: true,
        crop: undefined,
        pixelFormat: isTenBit ? 'P010' : this.pixelFormat,
      });
      // After an announcement it waits for its queue of frames to be started anew, and flags no last buffer.
      this.state = !isShy && !isAsTold && this.queues[OUTPUT].isStreaming ? 'stopped' : 'running';
      this.#isParsing = false;
      if (!isShy && !isAsTold) this.raise(raw.V4L2_EVENT_SOURCE_CHANGE);
    };
    if (!headerDelay) read();
    else if (!this.#isParsing) setTimeout(read, headerDelay);
    this.#isParsing = Boolean(headerDelay);
    return !headerDelay;
  }

  #change(size) {
    const { change = 'both' } = this.traits;
    const announce = () => this.raise(raw.V4L2_EVENT_SOURCE_CHANGE);
    this.state = 'changing';
    if (this.results.length > 0) return true;
    if (change !== 'event' && !this.#give({ flags: LAST })) return false;
    this.state = 'stopped';
    this.size = size;
    this.crop = undefined;
    if (change === 'late event') setTimeout(announce, 5);
    else announce();
    return true;
  }

  #give({ data = undefined, timestamp = {}, flags = 0 }) {
    const { waiting, done, isStreaming } = this.queues[OUTPUT];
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
      const { width } = this.size;
      for (const [at, row] of this.#rows(buffer, this.size, this.traits.border).entries()) {
        row.set(data.subarray(at * width, (at + 1) * width));
      }
      buffer.used = buffer.planes.map(({ length }) => length);
    }
    done.push(buffer);
    return true;
  }

  #endDrain() {
    const { end = 'empty' } = this.traits;
    const output = this.queues[OUTPUT];
    if (end === 'epipe' && output.done.length > 0) return false;
    if (end === 'epipe') output.isSpent = true;
    else if (!this.#give({ flags: end === 'event' && this.kind === 'encoder' ? 0 : LAST })) return false;
    if (end !== 'epipe') this.raise(raw.V4L2_EVENT_EOS);
    this.state = 'stopped';
    return true;
  }

  /** Does one piece of work, and tells whether there was any. */
  work() {
    const { holds = 0, leastBuffers = 0, end } = this.traits;
    const input = this.queues[INPUT].isStreaming ? this.queues[INPUT].waiting[0] : undefined;
    const { isStreaming, buffers } = this.queues[this.rawType];
    if (this.device.isStalled || this.isDead || (isStreaming && buffers.length < leastBuffers)) return false;
    const isEnding = this.isDraining && !input;
    if (this.results.length > (isEnding || this.state !== 'running' ? 0 : holds)) {
      const isFinal = isEnding && end === 'final' && this.results.length === 1;
      const [result] = this.results;
      if (!this.#give(isFinal ? { ...result, flags: result.flags | LAST } : result)) return false;
      if (isFinal) this.state = 'stopped';
      return Boolean(this.results.shift());
    }
    if (this.state === 'stopped') return false;
    if (input) return this.kind === 'encoder' ? this.#encode(input) : this.#decode(input);
    return isEnding && this.#endDrain();
  }
}
