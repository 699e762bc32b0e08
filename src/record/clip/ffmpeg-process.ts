import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { causeOf } from '../errors.js';

/** What may wait for ffmpeg, as while it starts, before the source is held up. */
const MOST_WAITING = { frames: 30, bytes: 64 * 2 ** 20 };
const LOG_CHARACTERS = 2000;
/** The system's words for a failed write, as ffmpeg passes them on. ffmpeg 5 ends with status 0 after some of them. */
const WRITE_FAULTS = Object.entries({
  ENOSPC: 'No space left on device',
  EDQUOT: 'Disk quota exceeded',
  EFBIG: 'File too large',
  EIO: 'Input/output error',
  EPIPE: 'Broken pipe',
  EACCES: 'Permission denied',
  EROFS: 'Read-only file system',
  ENOENT: 'No such file or directory',
});

/** Why ffmpeg did not finish a clip. */
export interface Fault {
  readonly code: string;
  readonly reason: string;
  /** The end of ffmpeg's log. */
  readonly log?: string;
}

function faultOf(status: number | null, signal: string | null, log: string): Fault | undefined {
  const written = WRITE_FAULTS.find(([code, text]) => (signal === 'SIGXFSZ' ? code === 'EFBIG' : log.includes(text)));
  if (written) return { code: written[0], reason: written[1], log };
  if (status === 0) return undefined;
  if (signal) return { code: 'EIO', reason: `ffmpeg was ended by ${signal}`, log };
  // ffmpeg catches SIGTERM and SIGINT, and then gives this status.
  if (status === 255) return { code: 'EIO', reason: 'ffmpeg was told to stop', log };
  const isInput = /decod|Invalid data|codec parameters|dimensions not set/i.test(log);
  const reason = isInput ? 'ffmpeg could not decode the frames' : `ffmpeg failed with status ${status}`;
  return { code: 'EIO', reason, log };
}

/** One run of ffmpeg, which reads from us and writes the file. */
export class FfmpegProcess {
  /** Resolves when it has ended, to why it failed if it did. */
  readonly ended: Promise<Fault | undefined>;
  readonly #child;
  readonly #sent: Promise<unknown>[] = [];
  #watchdog: NodeJS.Timeout | undefined;
  #isStalled = false;
  #isFinishing = false;

  /** `onReport` is called about twice a second while ffmpeg makes progress. */
  constructor(args: string[], onReport: () => void) {
    // In a process group of its own, Ctrl-C does not reach it. It ends with its input, even if we are killed.
    this.#child = spawn('ffmpeg', args, { detached: true });
    let log = '';
    // A process that could not be started may have no streams.
    this.#child.stdin?.on('error', () => {});
    this.#child.stdout?.on('data', () => {
      this.#watchdog?.refresh();
      onReport();
    });
    this.#child.stderr?.setEncoding('utf8').on('data', (text) => {
      log = (log + text).slice(-LOG_CHARACTERS);
    });
    this.ended = once(this.#child, 'close').then(
      ([status, signal]) => {
        if (this.#isStalled) return { code: 'EIO', reason: 'ffmpeg stalled, so the end of the clip is missing', log };
        const early = this.#isFinishing
          ? undefined
          : { code: 'EIO', reason: 'ffmpeg ended before the frames did', log };
        return faultOf(status, signal, log) ?? early;
      },
      (error) => ({ code: 'EIO', reason: `ffmpeg could not be started (${causeOf(error)})` }),
    );
  }

  /** Queues bytes, which must not change afterwards. */
  send(header: Uint8Array, bytes: Uint8Array): void {
    const { stdin } = this.#child;
    stdin?.write(header);
    this.#sent.push(new Promise((resolve) => (stdin ? stdin.write(bytes, resolve) : resolve(undefined))));
  }

  /** Resolves once there is room for another frame of this length. */
  async room(length: number, patience: number): Promise<void> {
    const most = Math.min(MOST_WAITING.frames, MOST_WAITING.bytes / length);
    if (this.#sent.length <= most) return;
    await this.#watch(Promise.all(this.#sent.splice(0, Math.ceil(this.#sent.length - most))), patience);
  }

  /** Lets ffmpeg finish the file. */
  finish(patience: number): Promise<Fault | undefined> {
    this.#isFinishing = true;
    this.#child.stdin?.end();
    return this.#watch(this.ended, patience);
  }

  /** Kills an ffmpeg that goes for `patience` milliseconds without a report while it is waited for. */
  async #watch<T>(work: Promise<T>, patience: number): Promise<T> {
    if (patience === Infinity) return work;
    clearTimeout(this.#watchdog);
    const timer = setTimeout(() => {
      this.#isStalled = this.#child.kill('SIGKILL');
    }, patience);
    this.#watchdog = timer;
    try {
      return await work;
    } finally {
      clearTimeout(timer);
      if (this.#watchdog === timer) this.#watchdog = undefined;
    }
  }
}
