import type { Contents, Destination, DestinationContext, Sample } from '../destination.js';
import { unlessStalled, type WriteOutcome } from '../files/byte-writer.js';
import { cannotWrite, isSpecialFile } from '../files/path.js';
import { scanOf } from '../input/frames.js';
import { isH26x } from '../input/key-frames.js';
import { ClipReader } from './contents/clip-reader.js';
import { argumentsFor, type ClipInput, type Ffmpeg, isCopied, keepsFields } from './ffmpeg.js';
import { FfmpegProcess } from './ffmpeg-process.js';
import { FrameTimes, rateOfTimes } from './frame-times.js';
import { frameHeader, streamHeader, type Track } from './matroska.js';
import { type Packing, packingFor } from './packing.js';

/** How long ffmpeg may go without a report. A pipe's reader may hold it up, until the recording is over. */
const PATIENCE_MS = { file: { recording: 30_000, finishing: 30_000 }, pipe: { recording: Infinity, finishing: 3000 } };
/** The frames that show the rate of a source that does not tell it. */
const RATE_FRAMES = 6;
/** ffmpeg refuses a gap of 60,000 frames in an AVI file. */
const LONGEST_GAP_FRAMES = 30_000;

type ClipContext = DestinationContext & Pick<ClipInput, 'deinterlace'>;
type ClipFrame = Pick<Sample, 'data' | 'isKey' | 'seconds'>;

/** Records into a container. Each frame keeps its time, so a frame that is dropped does not shorten the clip. */
class Clip implements Destination {
  lost = 0;
  readonly #path: string;
  readonly #ffmpeg: Ffmpeg;
  readonly #context: ClipContext;
  /** A pipe cannot be read back. */
  readonly #reader: ClipReader | undefined;
  /** The frames that wait for the rate to be known. */
  readonly #early: ClipFrame[] = [];
  #video: { packing: Packing; input: ClipInput; pixelAspect: Track['pixelAspect'] } | undefined;
  #run: { process: FfmpegProcess; times: FrameTimes } | undefined;
  #last: ClipFrame | undefined;
  #sent = 0;

  constructor(path: string, ffmpeg: Ffmpeg, context: ClipContext, reader: ClipReader | undefined) {
    this.#path = path;
    this.#ffmpeg = ffmpeg;
    this.#context = context;
    this.#reader = reader;
  }

  get contents(): Contents {
    const { latest = 0, period = 0 } = this.#run?.times ?? {};
    const { width = 0, height = 0 } = this.#video?.packing ?? {};
    const given = { frames: this.#sent, duration: (latest + period) * 1000, width, height };
    return this.#reader?.contents(period) ?? given;
  }

  async write(sample: Sample): Promise<WriteOutcome> {
    if (!this.#video) {
      const { pixelAspect, firstField } = scanOf(sample.frame);
      const packing = packingFor(sample);
      const { deinterlace } = this.#context;
      const input = { isH26x: isH26x(sample.pixelFormat), firstField, deinterlace };
      this.#video = { packing, input, pixelAspect };
    }
    const packet = { data: await this.#video.packing.pack(sample), isKey: sample.isKey, seconds: sample.seconds };
    if (this.#run) this.#send(packet);
    else if (this.#early.push(packet) === RATE_FRAMES || this.#context.fps || packet.seconds > 1) this.#start();
    const room = this.#run?.process.room(packet.data.length, this.#patience.recording);
    // A frame that is queued is as good as written, so the stop ends this wait at once.
    if (room) await unlessStalled(room, this.#context.stop, 0);
    return 'written';
  }

  async close(endSeconds = 0): Promise<void> {
    if (this.#early.length > 0) this.#start();
    if (!this.#run || !this.#last) return;
    const { process, times } = this.#run;
    // The last picture stays up until the end, if frames were lost just before it.
    if (!this.#video?.input.isH26x && endSeconds - (times.latest ?? 0) > 2 * times.period) {
      this.#send({ ...this.#last, seconds: endSeconds - times.period });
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

  #start(): void {
    if (!this.#video) return;
    const { packing, input, pixelAspect } = this.#video;
    const ffmpeg = this.#ffmpeg;
    const fps = this.#context.fps ?? rateOfTimes(this.#early.map(({ seconds }) => seconds));
    const process = new FfmpegProcess(argumentsFor(this.#path, ffmpeg, input), () => this.#reader?.follow());
    void process.ended.then((fault) => fault && this.#context.onFailure());
    const firstField = keepsFields(ffmpeg, input) ? input.firstField : undefined;
    process.send(streamHeader({ ...packing, fps, pixelAspect, firstField }), new Uint8Array());
    this.#run = { process, times: new FrameTimes(fps, ffmpeg.hasFreeTimes || isCopied(ffmpeg, input)) };
    for (const packet of this.#early.splice(0)) this.#send(packet);
  }

  #send(packet: ClipFrame): void {
    if (!this.#run) return;
    const { process, times } = this.#run;
    const longestGap = this.#ffmpeg.muxer === 'avi' ? LONGEST_GAP_FRAMES * times.period : Infinity;
    while (this.#last && packet.seconds - this.#last.seconds > longestGap + times.period) {
      this.#send({ ...this.#last, seconds: this.#last.seconds + longestGap });
    }
    // Later frames of H.264 need this one, so ffmpeg must decode it even if it has no place.
    const time = times.next(packet.seconds) ?? (this.#video?.input.isH26x ? packet.seconds : undefined);
    if (time === undefined) return;
    process.send(frameHeader(time, packet.data.length, packet.isKey), packet.data);
    this.#last = packet;
    this.#sent++;
  }
}

export async function openClip(path: string, ffmpeg: Ffmpeg, context: ClipContext): Promise<Destination> {
  return new Clip(path, ffmpeg, context, (await isSpecialFile(path)) ? undefined : await ClipReader.of(path));
}
