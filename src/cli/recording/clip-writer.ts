import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { tell } from '../terminal.js';

const NOTICE_MS = 1000;
/** What may wait for ffmpeg, as while it starts, before the camera is held up and drops frames. */
const MOST_WAITING = { frames: 30, bytes: 64 * 2 ** 20 };
/** ffmpeg 5 ends with status 0 after some of these. */
const WRITE_FAULT = /No space left on device|Disk quota exceeded|File too large|Input\/output error|Broken pipe/;

/** One run of ffmpeg, which reads from us and writes the file. */
export class ClipWriter {
  readonly #child;
  /** Why it failed, if it did. */
  readonly #ended: Promise<string | undefined>;
  readonly #sent: Promise<boolean>[] = [];

  constructor(args: string[]) {
    // In a process group of its own, Ctrl-C does not reach it. It ends with its input, even if we are killed.
    this.#child = spawn('ffmpeg', args, { detached: true });
    let complaints = '';
    this.#child.stdin.on('error', () => {});
    this.#child.stdout.resume();
    this.#child.stderr.setEncoding('utf8').on('data', (text) => {
      complaints = (complaints + text).slice(-2000);
    });
    this.#ended = once(this.#child, 'close').then(
      ([status, signal]) => {
        const fault = signal === 'SIGXFSZ' ? 'File too large' : WRITE_FAULT.exec(complaints)?.[0];
        if (fault || status === 0) return fault;
        return `ffmpeg failed: ${complaints.trim().split('\n').slice(0, 2).join('; ') || (signal ?? `status ${status}`)}`;
      },
      (error) => `ffmpeg failed: ${error.message}`,
    );
  }

  /** Queues the bytes, and resolves once there is room for more: to false if ffmpeg has gone. */
  async send(header: Uint8Array, bytes: Uint8Array): Promise<boolean> {
    const { stdin } = this.#child;
    stdin.write(header);
    this.#sent.push(new Promise((resolve) => stdin.write(bytes, (error) => resolve(!error))));
    while (this.#sent.length > Math.min(MOST_WAITING.frames, MOST_WAITING.bytes / bytes.length))
      await this.#sent.shift();
    return stdin.writable;
  }

  /** Lets ffmpeg finish the file, and tells why if it could not. */
  async finish(patience: number): Promise<string | undefined> {
    let isStalled = false;
    const timer = setTimeout(() => {
      isStalled = this.#child.kill('SIGKILL');
    }, patience);
    this.#child.stdout.on('data', () => timer.refresh());
    const notice = setTimeout(tell, NOTICE_MS, 'Waiting for ffmpeg to finish the clip');
    this.#child.stdin.end();
    const fault = await this.#ended;
    clearTimeout(timer);
    clearTimeout(notice);
    return isStalled ? 'ffmpeg stalled, so the end of the clip is missing' : fault;
  }
}
