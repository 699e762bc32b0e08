import type { Format } from '../../model/format.js';
import type { Painter } from '../pictures/painter.js';
import { type File, refuse } from './answers.js';
import { Block } from './block.js';

/** How a frame is damaged: flagged as an error, without bytes, or with half of them. */
export type Damage = 'flagged' | 'empty' | 'short';

/** Faults that wait for the next frames, shared by the queues of a device. */
export interface FrameFaults {
  isStalled: boolean;
  drops: number;
  readonly damages: Damage[];
}

export interface SimulatedBuffer {
  readonly index: number;
  state: 'dequeued' | 'queued' | 'done';
  blocks: Block[];
  used: number[];
  sequence: number;
  timestamp: bigint;
  damage?: Damage;
}

interface Run {
  /** Nanoseconds between frames. */
  readonly period: bigint;
  /** Whether a frame comes whenever one is awaited, rather than when it is due. */
  readonly isOnDemand: boolean;
  readonly paint?: Painter;
  due: bigint;
  lastStamp: bigint;
  sequence: number;
}

const MAX_BUFFERS = 32;
const MAX_BYTES = 2 ** 30;

/**
 * The buffers of one type, and the clock that fills them. Nothing runs on its own: each look at the queue first works
 * out which frames have fallen due, so an idle device needs no timer.
 */
export class SimulatedQueue {
  owner: File | undefined;
  memory = 0;
  buffers: SimulatedBuffer[] = [];
  readonly #queued: SimulatedBuffer[] = [];
  readonly #done: SimulatedBuffer[] = [];
  #run: Run | undefined;

  constructor(
    private readonly faults: FrameFaults,
    private readonly minBuffers: number,
  ) {}

  get isStreaming(): boolean {
    return this.#run !== undefined;
  }

  checkOwner(file: File): void {
    if (this.owner && this.owner !== file) refuse('EBUSY');
  }

  /** Replaces the buffers, with none if `count` is 0. */
  allocate(file: File, count: number, memory: number, { planes }: Format): void {
    this.checkOwner(file);
    if (this.#run) refuse('EBUSY');
    this.free();
    if (count === 0) return;
    if (planes.length === 0 || planes.some(({ size }) => size === 0)) refuse('EINVAL');
    const affordable = Math.floor(MAX_BYTES / planes.reduce((sum, { size }) => sum + size, 0));
    if (affordable < this.minBuffers) refuse('ENOMEM');
    this.buffers = Array.from(
      { length: Math.min(Math.max(count, this.minBuffers), MAX_BUFFERS, affordable) },
      (_, index) => ({
        index,
        state: 'dequeued',
        blocks: planes.map(({ size }) => new Block(size)),
        used: planes.map(() => 0),
        sequence: 0,
        timestamp: 0n,
      }),
    );
    this.owner = file;
    this.memory = memory;
  }

  free(): void {
    this.stop();
    this.buffers = [];
    this.owner = undefined;
  }

  /** An output has no painter. */
  start(fps: number, isOnDemand: boolean, paint?: Painter): void {
    const [period, now] = [BigInt(Math.ceil(1e9 / fps)), process.hrtime.bigint()];
    this.#run ??= { period, isOnDemand, paint, due: now + period, lastStamp: now, sequence: 0 };
  }

  stop(): void {
    this.#run = undefined;
    for (const buffer of [...this.#queued.splice(0), ...this.#done.splice(0)]) buffer.state = 'dequeued';
  }

  enqueue(buffer: SimulatedBuffer): void {
    if (buffer.state !== 'dequeued') refuse('EINVAL');
    this.catchUp();
    buffer.state = 'queued';
    this.#queued.push(buffer);
  }

  dequeue(): SimulatedBuffer {
    const { paint } = this.#run ?? refuse('EINVAL');
    this.catchUp();
    const buffer = this.#done.shift() ?? refuse('EAGAIN');
    buffer.state = 'dequeued';
    if (paint) fill(buffer, paint(buffer.sequence));
    return buffer;
  }

  /** Milliseconds until `poll` may be true. */
  delay(): number {
    if (!this.#run || this.#done.length > 0) return 0;
    if (this.faults.isStalled || this.#queued.length === 0) return Infinity;
    return this.#run.isOnDemand ? 0 : Number(this.#run.due - process.hrtime.bigint()) / 1e6;
  }

  /** Whether `dequeue` has an answer other than EAGAIN. On demand, asking is what makes a frame. */
  poll(): boolean {
    const run = this.#run;
    if (!run) return true;
    this.catchUp();
    if (run.isOnDemand && this.#done.length === 0 && !this.faults.isStalled) {
      const now = process.hrtime.bigint();
      // A faked clock stands still, but timestamps still move on.
      run.lastStamp = now > run.lastStamp ? now : run.lastStamp + run.period;
      this.#finishFrame(run, run.lastStamp);
    }
    return this.#done.length > 0;
  }

  catchUp(): void {
    const run = this.#run;
    if (!run || run.isOnDemand) return;
    const now = process.hrtime.bigint();
    for (; run.due <= now && this.#queued.length > 0 && !this.faults.isStalled; run.due += run.period)
      this.#finishFrame(run, run.due);
    if (run.due > now) return;
    const missed = (now - run.due) / run.period + 1n;
    run.due += missed * run.period;
    if (!this.faults.isStalled) run.sequence += Number(missed);
  }

  #finishFrame(run: Run, time: bigint): void {
    const buffer = this.#queued.shift();
    if (!buffer) return;
    run.sequence += this.faults.drops;
    this.faults.drops = 0;
    buffer.state = 'done';
    buffer.sequence = run.sequence++ % 2 ** 32;
    buffer.timestamp = time;
    buffer.damage = this.faults.damages.shift();
    this.#done.push(buffer);
  }
}

function fill(buffer: SimulatedBuffer, frame: Uint8Array): void {
  const kept = { empty: 0, short: frame.length >> 1, flagged: frame.length }[buffer.damage ?? 'flagged'];
  let rest = frame.subarray(0, kept);
  buffer.used = buffer.blocks.map(({ bytes }) => {
    const part = rest.subarray(0, bytes.length);
    bytes.set(part);
    rest = rest.subarray(part.length);
    return part.length;
  });
}
