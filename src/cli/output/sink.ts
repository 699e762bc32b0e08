// Where bytes go: a file, a pipe, a device or standard output. Nothing here removes or replaces what a path names.
import * as fs from 'node:fs';
import { stat } from 'node:fs/promises';
import { connect, Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { abandonOutput, tell } from '../terminal.js';
import { cannotWrite, isStandardOutput } from './target.js';

/** Takes one frame or picture at a time. */
export interface Sink {
  /** False if the reader has left, or was still stalled after the stop. Nothing more can then be written. */
  write(bytes: Uint8Array): Promise<boolean>;
  close(): Promise<void>;
}

const { O_WRONLY, O_NONBLOCK, O_NOCTTY } = fs.constants;
const open = promisify(fs.open);
const write = promisify(fs.write);
const close = promisify(fs.close);

/** How long after the stop a reader has to take the rest of a frame. */
const GRACE_MS = 2000;
const RETRY_MS = 10;

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

/** Resolves as `work` does, or to false once `grace` milliseconds have passed since `stop`. */
export function unlessStalled(work: Promise<boolean>, stop: AbortSignal, grace: number): Promise<boolean> {
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const startGrace = (): void => {
      timer = setTimeout(resolve, grace, false);
    };
    if (stop.aborted) startGrace();
    else stop.addEventListener('abort', startGrace);
    work.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      stop.removeEventListener('abort', startGrace);
    });
  });
}

function streamSink(stream: Writable, stop: AbortSignal): Sink {
  // A failure also reaches the callback of the write.
  stream.on('error', () => {});
  const send = (bytes: Uint8Array): Promise<boolean> =>
    new Promise((resolve, reject) =>
      stream.write(bytes, (error) => (error && codeOf(error) !== 'EPIPE' ? reject(error) : resolve(!error))),
    );
  return {
    write: (bytes) => unlessStalled(send(bytes), stop, GRACE_MS),
    async close() {
      const isStalled = !stream.destroyed && stream.writableLength > 0;
      if (isStalled) tell('The reader has stalled, and got only part of what was written last.');
      if (stream !== process.stdout) stream.destroy();
      else if (isStalled) abandonOutput();
    },
  };
}

/** A write that fails part of the way into a regular file is taken back. */
function descriptorSink(fd: number, stop: AbortSignal): Sink {
  return {
    async write(bytes) {
      for (let done = 0; done < bytes.length; ) {
        try {
          done += (await write(fd, bytes.subarray(done))).bytesWritten;
        } catch (error) {
          if (codeOf(error) === 'EAGAIN') {
            if (stop.aborted) return false;
            await sleep(RETRY_MS);
            continue;
          }
          const stats = fs.fstatSync(fd);
          if (done > 0 && stats.isFile()) fs.ftruncateSync(fd, stats.size - done);
          throw error;
        }
      }
      return true;
    },
    close: async () => (fd === process.stdout.fd ? undefined : close(fd)),
  };
}

/** A blocking open could not be called off, so this asks until there is a reader. */
async function openFifo(path: string, stop: AbortSignal): Promise<number> {
  for (let tries = 0; ; tries++) {
    try {
      return await open(path, O_WRONLY | O_NONBLOCK);
    } catch (error) {
      if (codeOf(error) !== 'ENXIO') throw error;
    }
    if (tries === 0) tell(`Waiting for a reader of ${path}`);
    await sleep(RETRY_MS);
    stop.throwIfAborted();
  }
}

async function sinkOf(path: string, stop: AbortSignal): Promise<Sink> {
  if (isStandardOutput(path)) {
    const { fd } = process.stdout;
    // Node's own stream would pass over a short write to a file.
    return process.stdout instanceof Socket ? streamSink(process.stdout, stop) : descriptorSink(fd, stop);
  }
  const stats = await stat(path).catch(() => undefined);
  if (stats?.isFIFO()) return streamSink(new Socket({ fd: await openFifo(path, stop), readable: false }), stop);
  if (stats?.isSocket()) return streamSink(connect({ path }), stop);
  return descriptorSink(await open(path, !stats || stats.isFile() ? 'w' : O_WRONLY | O_NONBLOCK | O_NOCTTY), stop);
}

/** Opens `path`, and empties it if it is a regular file. After `stop`, nothing waits long for a reader. */
export async function openSink(path: string, stop: AbortSignal): Promise<Sink> {
  const explain = (error: unknown): never => {
    throw error === stop.reason ? error : cannotWrite(path, error);
  };
  const sink = await sinkOf(path, stop).catch(explain);
  return { write: (bytes) => sink.write(bytes).catch(explain), close: () => sink.close().catch(explain) };
}
