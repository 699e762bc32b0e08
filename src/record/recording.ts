import type { Size } from '../model/size.js';
import { type Destination, NO_CONTENTS, type Sample } from './destination.js';
import { recordingError } from './errors.js';
import { cannotWrite } from './files/path.js';
import { encoded } from './input/encode.js';
import { sizeOf } from './input/frames.js';
import type { InputReader } from './input/input-reader.js';
import { Sampler } from './input/sampler.js';
import { cannotHold, type TargetFile } from './target.js';
import type { RecordingEnd, RecordingReport, RecordingState, RecordOptions } from './types.js';

const PROGRESS_MS = 500;

async function* startingWith<T>(first: T, rest: AsyncIterable<T>): AsyncGenerator<T> {
  yield first;
  yield* rest;
}

/** One call of `record()`: it carries samples to their destination, reports progress, and ends everything in order. */
export class Recording {
  readonly #reader: InputReader;
  readonly #path: string;
  readonly #target: TargetFile;
  readonly #options: RecordOptions;
  readonly #sampler: Sampler;
  readonly #encoder = { damaged: 0 };
  #destination: Destination | undefined;
  #state: RecordingState = 'starting';
  #sourceSize: Size | null = null;
  #readerEnd: RecordingEnd | undefined;

  constructor(reader: InputReader, path: string, target: TargetFile, options: RecordOptions) {
    this.#reader = reader;
    this.#path = path;
    this.#target = target;
    this.#options = options;
    const limits = target.kind === 'picture' ? { ...options, count: 1 } : options;
    this.#sampler = new Sampler(reader, path, limits, target.kind === 'bare' && !options.encode);
  }

  async run(): Promise<RecordingReport> {
    const { signal, onProgress, fps } = this.#options;
    const sampler = this.#sampler;
    const fail = (error: unknown): void => sampler.fail(error);
    const abort = (): void => sampler.stop('signal');
    const ticker = onProgress && setInterval(() => this.#tell(), PROGRESS_MS).unref();
    signal?.addEventListener('abort', abort);
    if (signal?.aborted) abort();

    // A FIFO that never got a reader throws the stop's reason.
    await this.#transfer().catch((error) => error === sampler.stopped.reason || fail(error));
    // The camera is free while a clip is being finished.
    await sampler.close().catch(fail);
    if (this.#destination && this.#target.kind === 'clip') this.#enter('finishing');
    await this.#destination?.close(fps ? undefined : sampler.endSeconds).catch(fail);
    if (!this.#destination?.contents.frames && !this.#isReaderToBlame()) fail(this.#whyEmpty());

    clearInterval(ticker);
    signal?.removeEventListener('abort', abort);
    this.#enter('ended');
    if (sampler.failure) throw sampler.failure.error;
    return this.#report();
  }

  async #transfer(): Promise<void> {
    const { encode, fps: playedFps } = this.#options;
    const rest = this.#sampler.samples(() => this.#enter('waiting-for-key-frame'));
    const first = await rest.next();
    if (first.done) return;
    this.#sourceSize = sizeOf(first.value);
    const fps = playedFps ?? (await this.#sourceRate());
    // A hardware encoder does not mark its packets as interlaced, so a clip of them would play combed.
    const deinterlace = this.#options.deinterlace || this.#target.kind === 'clip';
    const samples = encode
      ? encoded(
          first.value,
          rest,
          { ...encode, codec: this.#target.encoder?.codec ?? encode.codec, fps, deinterlace },
          this.#encoder,
        )
      : startingWith(first.value, rest);
    let written = 0;
    for await (const sample of samples) {
      this.#destination ??= await this.#open(sample, fps);
      const outcome = await this.#destination.write(playedFps ? { ...sample, seconds: written++ / playedFps } : sample);
      if (outcome === 'written') continue;
      this.#readerEnd = outcome;
      return this.#sampler.stop(undefined);
    }
  }

  async #sourceRate(): Promise<number | undefined> {
    const info = await this.#reader.info();
    if (!info?.fps) return undefined;
    // The driver counts whole frames, and there each field comes by itself.
    return info.format?.field === 'ALTERNATE' ? info.fps * 2 : info.fps;
  }

  /** Not before the first frame, so that a camera that gives none costs nobody an old recording. */
  async #open({ pixelFormat }: Sample, fps: number | undefined): Promise<Destination> {
    if (!this.#target.accepts(pixelFormat)) throw cannotHold(this.#path, pixelFormat);
    const destination = await this.#target.open({
      fps,
      stop: this.#sampler.stopped,
      onWait: () => this.#enter('waiting-for-reader'),
      onFailure: () => this.#sampler.stop(undefined),
    });
    this.#enter('recording');
    return destination;
  }

  /** A recording with no frame is a failure, unless it is a pipe's reader that took none. */
  #isReaderToBlame(): boolean {
    const neverCame = this.#state === 'waiting-for-reader' && this.#sampler.endedBy === 'duration';
    return this.#target.kind === 'bare' && (neverCame || this.#readerEnd !== undefined);
  }

  #whyEmpty(): unknown {
    const { endedBy, filter } = this.#sampler;
    if (endedBy === 'signal') return this.#options.signal?.reason;
    if (this.#state === 'waiting-for-reader') return cannotWrite(this.#path, 'ENXIO', 'no program came to read it');
    const { damaged, skipped } = filter;
    const reason = skipped ? 'had no key frame' : damaged ? 'gave no whole frame' : 'ended before it gave a frame';
    return recordingError('ENODATA', this.#path, `nothing was recorded to ${this.#path}: the source ${reason}`);
  }

  #enter(state: RecordingState): void {
    if (state === this.#state) return;
    this.#state = state;
    this.#tell();
  }

  #tell(): void {
    try {
      this.#options.onProgress?.({ ...this.#report(), state: this.#state, sourceSize: this.#sourceSize });
    } catch (error) {
      this.#sampler.fail(error);
    }
  }

  #report(): RecordingReport {
    const { filter, failure, endedBy } = this.#sampler;
    const { dropped = 0, damaged = 0, skipped = 0 } = this.#reader.stats;
    const { contents = NO_CONTENTS, lost = 0, surplus = 0 } = this.#destination ?? {};
    return {
      ...contents,
      duration: Math.round(contents.duration),
      dropped,
      damaged: damaged + filter.damaged + this.#encoder.damaged + lost,
      skipped: skipped + filter.skipped + surplus,
      endedBy: this.#state === 'ended' && !failure ? (this.#readerEnd ?? endedBy ?? null) : null,
    };
  }
}
