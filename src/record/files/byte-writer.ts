// Where bytes go: a file, a pipe, a device or standard output. Nothing here removes or replaces what a path names.
import * as fs from 'node:fs';
import { stat } from 'node:fs/promises';
import { connect, Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { codeOf } from '../errors.js';
import { isStandardOutput, writeFailure } from './path.js';

/** A reader has stalled if it takes nothing for a while after the stop. Only `'written'` allows another write. */
export type WriteOutcome = 'written' | 'reader-left' | 'reader-stalled';

/** Takes one frame or picture at a time. */
export interface ByteWriter {
  write(bytes: Uint8Array): Promise<WriteOutcome>;
  close(): Promise<void>;
}

const { O_WRONLY, O_NONBLOCK, O_NOCTTY } = fs.constants;
const open = promisify(fs.open);
const write = promisify(fs.write);
const close = promisify(fs.close);

/** How long after the stop a reader has to take the rest of a frame. */
const GRACE_MS = 2000;
const RETRY_MS = 10;

/** Resolves as `work` does, or to `'reader-stalled'` once `grace` milliseconds have passed since `stop`. */
export function unlessStalled<T>(work: Promise<T>, stop: AbortSignal, grace: number): Promise<T | 'reader-stalled'> {
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const startGrace = (): void => {
      timer = setTimeout(resolve, grace, 'reader-stalled');
    };
    if (stop.aborted) startGrace();
    else stop.addEventListener('abort', startGrace);
    work.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      stop.removeEventListener('abort', startGrace);
    });
  });
}

/** A failure also reaches the callback of the write. */
const ignore = (): void => {};

function streamWriter(stream: Writable, stop: AbortSignal): ByteWriter {
  stream.on('error', ignore);
  let isSound = true;
  const send = (bytes: Uint8Array): Promise<WriteOutcome> =>
    new Promise((resolve, reject) =>
      stream.write(bytes, (error) => {
        isSound &&= !error;
        if (error && codeOf(error) !== 'EPIPE') reject(error);
        else resolve(error ? 'reader-left' : 'written');
      }),
    );
  return {
    write: (bytes) => unlessStalled(send(bytes), stop, GRACE_MS),
    async close() {
      if (stream !== process.stdout) stream.destroy();
      else if (isSound && stream.writableLength === 0) stream.off('error', ignore);
    },
  };
}

/** A write that fails part of the way into a regular file is taken back. */
function descriptorWriter(fd: number, stop: AbortSignal): ByteWriter {
  return {
    async write(bytes) {
      for (let done = 0; done < bytes.length; ) {
        try {
          done += (await write(fd, bytes.subarray(done))).bytesWritten;
        } catch (error) {
          if (codeOf(error) === 'EAGAIN') {
            if (stop.aborted) return 'reader-stalled';
            await sleep(RETRY_MS);
            continue;
          }
          const stats = fs.fstatSync(fd);
          if (done > 0 && stats.isFile()) fs.ftruncateSync(fd, stats.size - done);
          throw error;
        }
      }
      return 'written';
    },
    close: () => close(fd),
  };
}

/** A blocking open could not be called off, so this asks until there is a reader. */
async function openFifo(path: string, stop: AbortSignal, onWait?: () => void): Promise<number> {
  for (let tries = 0; ; tries++) {
    try {
      return await open(path, O_WRONLY | O_NONBLOCK);
    } catch (error) {
      if (codeOf(error) !== 'ENXIO') throw error;
    }
    if (tries === 0) onWait?.();
    await sleep(RETRY_MS);
    stop.throwIfAborted();
  }
}

async function writerOf(path: string, stop: AbortSignal, onWait?: () => void): Promise<ByteWriter> {
  if (isStandardOutput(path)) {
    const { stdout } = process;
    // A file is written by its descriptor, which a worker lacks, since Node's stream would pass over a short write.
    const fd: number | undefined = stdout.fd;
    if (fd === undefined || stdout instanceof Socket) return streamWriter(stdout, stop);
    return { ...descriptorWriter(fd, stop), close: async () => {} };
  }
  const stats = await stat(path).catch(() => undefined);
  if (stats?.isFIFO())
    return streamWriter(new Socket({ fd: await openFifo(path, stop, onWait), readable: false }), stop);
  if (stats?.isSocket()) return streamWriter(connect({ path }), stop);
  return descriptorWriter(await open(path, !stats || stats.isFile() ? 'w' : O_WRONLY | O_NONBLOCK | O_NOCTTY), stop);
}

/** Opens `path`, and empties it if it is a regular file. After `stop`, nothing waits long for a reader. */
export async function openByteWriter(path: string, stop: AbortSignal, onWait?: () => void): Promise<ByteWriter> {
  const explain = (error: unknown): never => {
    throw error === stop.reason ? error : writeFailure(path, error);
  };
  const writer = await writerOf(path, stop, onWait).catch(explain);
  return { write: (bytes) => writer.write(bytes).catch(explain), close: () => writer.close().catch(explain) };
}
