import { abortSignal, boolean, checkOptions, integer, optional } from '../../model/arguments.js';
import type { BufferType, Format, MemoryKind } from '../../model/format.js';
import { periodOf } from '../../model/fraction.js';
import { show } from '../../schema/misfit.js';
import type { MemoryPlan } from '../../stream/buffers/memory.js';
import type { Demand } from '../../stream/source.js';
import { MAX_TIMER_MS } from '../../stream/watchdog.js';
import { checkFormat, type FormatRequest, formatOptions } from '../formats/format.js';
import type { StreamRequest } from './negotiate.js';

/** What streams in both directions take. The driver picks the nearest size and rate that it has. */
export interface StreamOptions extends FormatRequest {
  fps?: number;
  /** Ignored, so that a mode from `modes()` can be passed as it is. Choose among its rates with `fps`. */
  rates?: readonly number[];
  /** Fail unless the size and rate are those asked for. A wrong pixel format always fails. */
  exact?: boolean;
  /** How many buffers to ask for. The default is 4. */
  buffers?: number;
  /** Milliseconds that one wait may last, or `Infinity`. The default is 5 seconds plus 4 frame periods. */
  timeout?: number;
  /** Ends the stream, which rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Options of `frames()`. */
export interface CaptureOptions extends StreamOptions {
  /** The default is `'mmap'`, or `'read'` on a device that cannot stream. */
  memory?: MemoryKind;
  /**
   * Lend the driver's buffer rather than copy it. The bytes hold until the next frame is asked for, or `release()`.
   * In a worker thread or Electron they are copied all the same.
   */
  zeroCopy?: boolean;
  /** Skip the frames that piled up while the consumer was busy. */
  latest?: boolean;
  /** Deliver damaged frames too, flagged `'ERROR'`. */
  includeDamaged?: boolean;
  /** Give each plane a dmabuf descriptor, which the stream closes when it ends. */
  exportDmabuf?: boolean;
  /** Capture into these dmabufs, which stay yours: a descriptor for each buffer, or one for each of its planes. */
  dmabufs?: readonly (number | readonly number[])[];
}

/** Options of `snapshot()`. */
export interface SnapshotOptions extends CaptureOptions {
  /** Milliseconds of frames to throw away first, while automatic exposure settles. The default is 0. */
  settle?: number;
}

/** Options of `output()`. */
export interface OutputOptions extends StreamOptions {
  memory?: 'mmap' | 'userptr';
}

const DEFAULT_BUFFERS = 4;
const MAX_BUFFERS = 1024;

const streamOptions = [...formatOptions, 'fps', 'rates', 'exact', 'buffers', 'timeout', 'signal', 'memory'] as const;
const captureOptions = [...streamOptions, 'zeroCopy', 'latest', 'includeDamaged', 'exportDmabuf', 'dmabufs'] as const;

export interface StreamPlan {
  readonly request: StreamRequest;
  readonly count: number;
  readonly timeout?: number;
  readonly signal?: AbortSignal;
  /** Without a kind, the device decides. */
  readonly memory: Omit<MemoryPlan, 'kind'> & { kind?: MemoryKind };
  readonly latest: boolean;
  readonly includeDamaged: boolean;
  readonly demand?: Demand;
}

export function milliseconds(value: unknown, what: string, min: number): number {
  if (typeof value !== 'number') throw new TypeError(`${what} must be a number of milliseconds, not ${show(value)}`);
  if (value >= min && value <= MAX_TIMER_MS) return value;
  throw new RangeError(`${what} must be from ${min} to ${MAX_TIMER_MS} milliseconds, not ${value}`);
}

function checkDmabufs(dmabufs: NonNullable<CaptureOptions['dmabufs']>): number[][] {
  if (!Array.isArray(dmabufs)) throw new TypeError(`dmabufs must be an array of descriptors, not ${show(dmabufs)}`);
  integer(dmabufs.length, 'dmabufs.length', 1, MAX_BUFFERS);
  return Array.from(dmabufs, (planes, at) =>
    [planes].flat().map((fd) => integer(fd, `dmabufs[${at}]`, 0, 0x7fff_ffff)),
  );
}

/**
 * The format that is asked for. A whole format from a node of the other direction, as in `output(cameraFormat)`, stands
 * for the same picture here.
 */
function formatFor(direction: 'CAPTURE' | 'OUTPUT', options: FormatRequest): Partial<Format> {
  const { type, ...format } = checkFormat(options);
  if (type === undefined) return format;
  if (type.includes(direction) || options.planes === undefined) return { ...format, type };
  // A video node has one type, of either one plane or several.
  return type.startsWith('VIDEO')
    ? format
    : { ...format, type: type.replace(/CAPTURE|OUTPUT/, direction) as BufferType };
}

function planOf(options: CaptureOptions, direction: 'CAPTURE' | 'OUTPUT', kinds: MemoryKind[]): StreamPlan {
  const dmabufs = optional(options.dmabufs, checkDmabufs);
  const exportDmabuf = boolean(options.exportDmabuf, 'exportDmabuf');
  const kind = options.memory ?? (dmabufs ? 'dmabuf' : exportDmabuf ? 'mmap' : undefined);
  if (kind !== undefined && !kinds.includes(kind)) {
    throw new RangeError(`memory must be one of ${kinds.join(', ')}, not ${show(kind)}`);
  }
  if ((kind === 'dmabuf') !== (dmabufs !== undefined)) throw new TypeError("memory: 'dmabuf' and dmabufs go together");
  if (exportDmabuf && kind !== 'mmap') throw new TypeError("exportDmabuf needs memory: 'mmap'");
  const count = optional(options.buffers, (value) => integer(value, 'buffers', 1, dmabufs?.length ?? MAX_BUFFERS));
  return {
    request: {
      format: formatFor(direction, options),
      period: optional(options.fps, periodOf),
      exact: boolean(options.exact, 'exact'),
    },
    count: count ?? dmabufs?.length ?? DEFAULT_BUFFERS,
    timeout: optional(options.timeout, (value) => (value === Infinity ? value : milliseconds(value, 'timeout', 1))),
    signal: abortSignal(options.signal),
    memory: { kind, lent: boolean(options.zeroCopy, 'zeroCopy'), exportDmabuf, dmabufs },
    latest: boolean(options.latest, 'latest'),
    includeDamaged: boolean(options.includeDamaged, 'includeDamaged'),
  };
}

export function planCapture(options: SnapshotOptions, ...extra: string[]): StreamPlan {
  checkOptions(options, 'The options', [...new Set([...captureOptions, ...extra])] as (keyof SnapshotOptions)[]);
  return planOf(options, 'CAPTURE', ['mmap', 'userptr', 'dmabuf', 'read']);
}

export function planOutput(options: OutputOptions): StreamPlan {
  checkOptions(options, 'The options', streamOptions);
  return planOf(options, 'OUTPUT', ['mmap', 'userptr']);
}
