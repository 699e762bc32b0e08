import { hasKeyFrame, isH26x } from '../../model/bitstream.js';
import { type Contents, type Destination, type DestinationContext, NO_CONTENTS, type Sample } from '../destination.js';
import { type ByteWriter, openByteWriter, unlessStalled, type WriteOutcome } from '../files/byte-writer.js';
import { cannotWrite, isSpecialFile } from '../files/path.js';
import { scanOf } from '../input/frames.js';
import { ClipReader } from './contents/clip-reader.js';
import { DisplayOrder } from './display-order.js';
import { argumentsFor, type ClipInput, type Ffmpeg, isCopied, keepsFields } from './ffmpeg.js';
import { FfmpegProcess } from './ffmpeg-process.js';
import { FrameTimes, LEAST_STEP, rateOfTimes } from './frame-times.js';
import { frameHeader, streamHeader, type Track } from './matroska.js';
import { type Packing, packingFor } from './packing.js';

/** How long ffmpeg may go without a report. A pipe's reader may hold it up, until the recording is over. */
const PATIENCE_MS = { file: { recording: 30_000, finishing: 30_000 }, pipe: { recording: Infinity, finishing: 3000 } };
/** The frames that show the rate of a source that does not tell it. One that is slow is given the least. */
const RATE_FRAMES = { most: 6, least: 3 };
/** More frames than a decoder of H.264 can have to wait for, to put them in order. */
const SHORT_FRAMES = 24;
/** ffmpeg refuses a gap of 60,000 frames in an AVI file. */
const LONGEST_GAP_FRAMES = 30_000;

type ClipContext = DestinationContext & Pick<ClipInput, 'deinterlace'>;
type ClipFrame = Pick<Sample, 'data' | 'isKey' | 'seconds' | 'header'>;

/** A regular file is read back, and any other is only held open. */
interface ClipFile {
  readonly reader?: ClipReader;
  readonly pipe?: ByteWriter;
}

/** What the first frame decides. */
interface Video extends Pick<Track, 'pixelAspect'>, Required<Pick<Sample, 'runUp'>> {
  readonly packing: Packing;
  readonly input: ClipInput;
  /** Whether it is H.264 that may be out of order, and starts at a key frame that is no IDR picture. */
  readonly startsOpen: boolean;
}

/** What exists once ffmpeg has been started. */
interface Run {
  readonly video: Video;
  readonly process: FfmpegProcess;
  readonly times: FrameTimes;
  readonly order: DisplayOrder<ClipFrame>;
}

function videoOf(first: Sample, deinterlace: boolean): Video {
  const { pixelFormat, data, header, runUp = [] } = first;
  const { pixelAspect, firstField } = scanOf(first.frame);
  const startsOpen = Boolean(header?.reorder) && runUp.length === 0 && !hasKeyFrame(pixelFormat, data);
  const input = { isH26x: isH26x(pixelFormat), firstField, deinterlace };
  return { packing: packingFor(first), input, pixelAspect, runUp, startsOpen };
}

/** Records into a container. Each frame keeps its time, so a frame that is dropped does not shorten the clip. */
class Clip implements Destination {
  lost = 0;
  surplus = 0;
  readonly #path: string;
  readonly #ffmpeg: Ffmpeg;
  readonly #context: ClipContext;
  readonly #reader: ClipReader | undefined;
  readonly #pipe: ByteWriter | undefined;
  /** The frames that wait until it is known how ffmpeg is to be started. */
  readonly #early: ClipFrame[] = [];
  #video: Video | undefined;
  #run: Run | undefined;
  #last: ClipFrame | undefined;
  #sent = 0;

  constructor(path: string, ffmpeg: Ffmpeg, context: ClipContext, { reader, pipe }: ClipFile) {
    this.#path = path;
    this.#ffmpeg = ffmpeg;
    this.#context = context;
    this.#reader = reader;
    this.#pipe = pipe;
  }

  get contents(): Contents {
    if (!this.#run) return NO_CONTENTS;
    const { video, times } = this.#run;
    const { latest = 0, period } = times;
    const { width, height } = video.packing;
    const read = this.#reader?.contents(period);
    if (!read) return { frames: this.#sent, duration: (latest + period) * 1000, width, height };
    const unshown = isCopied(this.#ffmpeg, video.input) ? video.runUp.length : 0;
    return { ...read, frames: Math.max(0, read.frames - unshown) };
  }

  async write(sample: Sample): Promise<WriteOutcome> {
    this.#video ??= videoOf(sample, this.#context.deinterlace);
    const { isKey, seconds, header } = sample;
    const frame = { data: await this.#video.packing.pack(sample), isKey, seconds, header };
    if (this.#run) this.#add(this.#run, frame);
    else if (this.#isEnough(this.#early.push(frame), seconds)) this.#start(this.#video);
    const room = this.#run?.process.room(frame.data.length, this.#patience.recording);
    // A frame that is queued is as good as written, so the stop ends this wait at once.
    if (room) await unlessStalled(room, this.#context.stop, 0);
    return 'written';
  }

  close(endSeconds = 0): Promise<void> {
    return this.#finish(endSeconds).finally(() => this.#pipe?.close());
  }

  async #finish(endSeconds: number): Promise<void> {
    if (this.#video && this.#early.length > 0) {
      this.#start({ ...this.#video, input: { ...this.#video.input, isOpenAndShort: this.#video.startsOpen } });
    }
    const run = this.#run;
    if (!run || !this.#last) return;
    const { video, process, times, order } = run;
    for (const frame of order.flush()) this.#send(run, frame);
    // The last picture stays up until the end, if frames were lost just before it.
    if (!video.input.isH26x && endSeconds - (times.latest ?? 0) > 2 * times.period) {
      this.#add(run, { ...this.#last, seconds: endSeconds - times.period });
    }
    const fault = await process.finish(this.#patience.finishing);
    await this.#reader?.close({ dropCutEnd: fault !== undefined });
    const cause = fault?.log ? new Error(`ffmpeg's log: ${fault.log.trim()}`) : undefined;
    if (fault) throw cannotWrite(this.#path, fault.code, fault.reason, cause);
    const { frames } = this.contents;
    this.lost = Math.max(0, this.#sent - frames);
    if (frames === 0) throw cannotWrite(this.#path, 'ENODATA', 'none of the frames could be decoded');
  }

  get #patience(): (typeof PATIENCE_MS)['file'] {
    return PATIENCE_MS[this.#reader ? 'file' : 'pipe'];
  }

  /** Whether so many frames, in so long, tell all that ffmpeg must be told at its start. */
  #isEnough(frames: number, seconds: number): boolean {
    if (this.#video?.startsOpen) return frames > SHORT_FRAMES;
    return this.#context.fps !== undefined || frames >= RATE_FRAMES[seconds > 1 ? 'least' : 'most'];
  }

  #start(video: Video): void {
    const { packing, input, pixelAspect, runUp } = video;
    const ffmpeg = this.#ffmpeg;
    const fps = this.#context.fps ?? rateOfTimes(this.#early.map(({ seconds }) => seconds));
    const process = new FfmpegProcess(argumentsFor(this.#path, ffmpeg, input), () => this.#reader?.follow());
    void process.ended.then((fault) => fault && this.#context.onFailure());
    const firstField = keepsFields(ffmpeg, input) ? input.firstField : undefined;
    process.send(streamHeader({ ...packing, fps, pixelAspect, firstField }), new Uint8Array());
    for (const [at, data] of runUp.entries()) process.send(frameHeader(at * LEAST_STEP, data.length, at === 0), data);
    const times = new FrameTimes(fps, ffmpeg.hasFreeTimes || isCopied(ffmpeg, input));
    // Later frames of H.264 need each one, so ffmpeg must decode even one that has no place.
    const order = new DisplayOrder<ClipFrame>((seconds) => times.next(seconds) ?? seconds);
    this.#run = { video, process, times, order };
    for (const frame of this.#early.splice(0)) this.#add(this.#run, frame);
  }

  /** Gives a frame its time, and sends whatever is then ready. */
  #add(run: Run, frame: ClipFrame): void {
    const { video, times, order } = run;
    const longestGap = this.#ffmpeg.muxer === 'avi' ? LONGEST_GAP_FRAMES * times.period : Infinity;
    while (this.#last && frame.seconds - this.#last.seconds > longestGap + times.period) {
      this.#add(run, { ...this.#last, seconds: this.#last.seconds + longestGap });
    }
    this.#last = frame;
    if (video.input.isH26x) {
      for (const ready of order.add(frame)) this.#send(run, ready);
      return;
    }
    const seconds = times.next(frame.seconds);
    if (seconds === undefined) this.surplus++;
    else this.#send(run, { ...frame, seconds });
  }

  #send({ video, process }: Run, { data, isKey, seconds }: ClipFrame): void {
    process.send(frameHeader(seconds + video.runUp.length * LEAST_STEP, data.length, isKey), data);
    this.#sent++;
  }
}

/** ffmpeg would wait for a FIFO's reader in silence, so that is awaited here. The FIFO is then held until the end. */
export async function openClip(path: string, ffmpeg: Ffmpeg, context: ClipContext): Promise<Destination> {
  if (!(await isSpecialFile(path))) return new Clip(path, ffmpeg, context, { reader: await ClipReader.of(path) });
  return new Clip(path, ffmpeg, context, { pipe: await openByteWriter(path, context.stop, context.onWait) });
}
