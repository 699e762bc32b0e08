import { type Format, fields } from '../model/format.js';
import type { Report } from './buffers/dequeue.js';
import type { QueueBuffer } from './buffers/queue.js';
import { Stamps } from './clock.js';
import { bufferFlags, CapturedFrame, type FrameFacts, type Holder, type Plane } from './frame.js';

/** Turns checked buffers into frames. This runs for every frame, so whatever is the same as last time is used again. */
export class FrameMaker {
  readonly #format: Format;
  readonly #isLent: boolean;
  readonly #facts: { -readonly [K in keyof FrameFacts]: FrameFacts[K] } = {
    planes: [],
    field: 'ANY',
    sequence: 0,
    timestamp: 0n,
    clock: 'arrival',
    flags: Object.freeze([]),
  };
  readonly #stamps = new Stamps();
  #field = 0;
  #flags = 0;

  constructor(format: Format, isLent: boolean) {
    this.#format = format;
    this.#isLent = isLent;
  }

  make(buffer: QueueBuffer, report: Report, holder?: Holder): CapturedFrame {
    const facts = this.#facts;
    if (report.field !== this.#field) facts.field = fields.name(report.field);
    if (report.flags !== this.#flags) facts.flags = Object.freeze(bufferFlags.flags(report.flags));
    this.#field = report.field;
    this.#flags = report.flags;
    facts.sequence = report.sequence;
    facts.timestamp = this.#stamps.read(report);
    facts.clock = this.#stamps.clock;
    const data = this.#isLent ? this.#lend(buffer, report) : this.#copy(buffer, report);
    return new CapturedFrame(this.#format, facts, data, holder);
  }

  /** Gives the whole payload only if it lies in one piece. The views are new, since a release marks them for good. */
  #lend(buffer: QueueBuffer, { starts, ends }: Report): Uint8Array | undefined {
    const planes = buffer.planes.map(({ memory }, at) => {
      const start = starts[at] as number;
      return this.#plane(buffer, at, memory.lend?.(start, (ends[at] as number) - start) as Uint8Array, start);
    });
    this.#facts.planes = planes;
    return ends.length === 1 ? planes[0]?.data : undefined;
  }

  #copy(buffer: QueueBuffer, { starts, ends }: Report): Uint8Array {
    let total = 0;
    for (let at = 0; at < ends.length; at++) total += (ends[at] as number) - (starts[at] as number);
    // Not cleared, since all of it is overwritten. Not a Buffer, whose `slice` does not copy.
    const whole = new Uint8Array(Buffer.allocUnsafeSlow(total).buffer);
    const planes: Plane[] = [];
    for (let at = 0, filled = 0; at < ends.length; at++) {
      const start = starts[at] as number;
      const data = ends.length === 1 ? whole : whole.subarray(filled, filled + (ends[at] as number) - start);
      buffer.planes[at]?.memory.copyTo(data, start);
      filled += data.length;
      planes.push(this.#plane(buffer, at, data, start));
    }
    this.#facts.planes = planes;
    return whole;
  }

  #plane({ planes }: QueueBuffer, at: number, data: Uint8Array, offset: number): Plane {
    const fd = planes[at]?.fd;
    const stride = this.#format.planes[at]?.stride ?? 0;
    return fd === undefined ? { data, stride } : { data, stride, dmabuf: { fd, offset } };
  }
}
