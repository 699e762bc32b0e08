import type { Device } from '../device/device.js';
import { open } from '../device/discovery/open.js';
import type { Feed } from '../device/feed.js';
import { openFeed } from '../feed/lasting/open-feed.js';
import type { Size } from '../model/size.js';
import type { FeedState, FeedStatus } from '../stream/sharing/status.js';
import { hasCode } from '../sys/errors/error.js';
import { Audience } from './audience.js';
import type { Camera, CameraList } from './cameras.js';
import { FrameReader, type NumberedFrame } from './frame-reader.js';
import { OpenCamera } from './open-camera.js';
import { jpegWithin } from './pictures.js';
import type { ModeChoice, PictureReport, State, Status } from './protocol.js';

const WAIT_MS = 1000;

const STATUS_BY_STATE: Readonly<Record<FeedState, Status>> = {
  idle: 'starting',
  starting: 'starting',
  live: 'live',
  absent: 'unplugged',
  busy: 'busy',
  stalled: 'silent',
  'no-signal': 'silent',
  failed: 'failed',
  closed: 'failed',
};

const STARTING: Pick<FeedStatus, 'state' | 'error'> = { state: 'starting', error: null };

/** What viewers have picked. It outlives an unplug. */
interface Choice {
  readonly camera: Camera;
  readonly input?: number;
  readonly mode?: ModeChoice;
}

function feedFor({ camera, input, mode }: Choice): Promise<Feed> {
  return openFeed(camera.open ?? camera.path, {
    ...mode,
    input,
    sensor: camera.sensor,
    purpose: 'viewing',
    latest: true,
  });
}

/**
 * What all viewers of a preview share: a feed for the camera, input and mode that were picked, and the state that the
 * page draws. Each viewer asks for the newest picture when it is ready for one, so none can fall behind.
 */
export class PreviewSession {
  #choice: Choice;
  #feed: Feed;
  #opened: OpenCamera | undefined;
  /** The feed's status, as of the last look at the camera. */
  #status = STARTING;
  #streamed: ModeChoice | undefined;
  readonly #reader = new FrameReader((isResized) => {
    if (isResized) this.#publish();
    this.#wake();
  });
  #state = '';
  #version = 0;
  readonly #waiters = new Set<() => void>();
  readonly #closing = new AbortController();
  readonly #audience = new Audience(() => void this.#inTurn(() => this.#followAudience()).catch(() => {}));
  #turns: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly cameras: CameraList,
    device: Device,
    feed: Feed,
  ) {
    this.#choice = { camera: cameras.current };
    this.#opened = this.#openedOf(device);
    this.#feed = this.#listenTo(feed);
    this.#publish();
    // Where nodes cannot be watched, they are still listed whenever the first viewer comes.
    this.#followHotplug().catch(() => {});
  }

  /** It takes `device` over, which is the current one of `cameras`. */
  static async start(cameras: CameraList, device: Device): Promise<PreviewSession> {
    return new PreviewSession(cameras, device, await feedFor({ camera: cameras.current }));
  }

  /** It is another after each pick. */
  get feed(): Feed {
    return this.#feed;
  }

  /** A `State`, as JSON. */
  get state(): string {
    return this.#state;
  }

  get report(): PictureReport {
    return { version: this.#version, ...this.#reader.figures };
  }

  get camera(): Camera {
    return this.#choice.camera;
  }

  /** It throws while the camera is away. */
  get opened(): OpenCamera {
    if (this.#opened) return this.#opened;
    throw new Error(this.#status.error?.message ?? 'The camera is not open.');
  }

  get mode(): ModeChoice | undefined {
    return this.#opened && (this.#streamed ?? this.#choice.mode ?? this.#opened.presentMode);
  }

  /** The newest frame after number `seen`. Gives none after a second, or once the state is not of `version`. */
  async watch(seen: number, version: number): Promise<NumberedFrame | undefined> {
    this.#audience.notice();
    this.#opened?.controls.poll();
    const newer = (): NumberedFrame | undefined =>
      (this.#reader.newest?.number ?? 0) > seen ? this.#reader.newest : undefined;
    await new Promise<void>((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.#waiters.delete(check);
        resolve();
      };
      const check = (): unknown => (newer() || version !== this.#version) && finish();
      const timer = setTimeout(finish, WAIT_MS).unref();
      this.#waiters.add(check);
      check();
    });
    this.#audience.notice();
    return newer();
  }

  /** A frame that `watch` gave, as a JPEG to fill `box`. */
  jpegOf({ frame }: NumberedFrame, box: Size): Promise<Uint8Array> {
    return this.#reader.holdFor(jpegWithin(box, frame, this.#feed));
  }

  async selectCamera(id: unknown): Promise<void> {
    const camera = this.cameras.all.find((each) => each.id === id);
    if (!camera) throw new RangeError('There is no such camera');
    if (camera !== this.camera) await this.#choose(() => ({ camera }));
  }

  async selectInput(index: unknown): Promise<void> {
    const input = this.opened.inputs.find((each) => each.index === index);
    if (!input) throw new RangeError('The camera has no such input');
    await this.#choose(({ camera }) => ({ camera, input: input.index }));
  }

  async selectMode({ pixelFormat, width, height, fps }: Partial<ModeChoice>): Promise<void> {
    const mode = { pixelFormat, width, height, fps } as ModeChoice;
    if (!this.opened.offers(mode)) throw new RangeError('The camera has no such mode');
    await this.#choose((choice) => ({ ...choice, mode }));
  }

  /** Resolves once the device is free. */
  async close(): Promise<void> {
    this.#closing.abort();
    await this.#turns;
    await Promise.all([this.#feed.close(), this.#release()]);
  }

  /** Runs `work` after all that was asked for before, unless the session has been closed by then. */
  #inTurn(work: () => Promise<void>): Promise<void> {
    const turn = this.#turns.then(() => (this.#closing.signal.aborted ? undefined : work()));
    this.#turns = turn.catch(() => {});
    return turn;
  }

  #choose(change: (choice: Choice) => Choice): Promise<void> {
    return this.#inTurn(() => this.#switchTo(change(this.#choice)));
  }

  async #switchTo(choice: Choice): Promise<void> {
    // A feed that nobody reads does not stream, so a bad choice is refused before the picture stops.
    const feed = await feedFor(choice);
    await this.#feed.close();
    if (choice.camera !== this.camera) await this.#release();
    this.#choice = choice;
    this.cameras.current = choice.camera;
    this.#feed = this.#listenTo(feed);
    this.#status = STARTING;
    this.#streamed = undefined;
    this.#read();
    this.#publish();
  }

  async #followAudience(): Promise<void> {
    if (!this.#audience.isThere) return this.#read();
    // A feed gives up on a mistake, which somebody may have mended since.
    if (this.#feed.status.state === 'closed') await this.#switchTo(this.#choice);
    else this.#read();
    await this.cameras.refresh();
    this.#publish();
  }

  #read(): void {
    this.#reader.follow(this.#audience.isThere ? this.#feed : undefined);
  }

  #listenTo(feed: Feed): Feed {
    const onStatus = (status: FeedStatus): void => {
      if (feed === this.#feed && status.state !== 'live') this.#reader.newest = undefined;
      void this.#inTurn(async () => {
        if (feed !== this.#feed) return;
        if (status.state === 'absent') await this.#release();
        // A look can be slow, so it goes straight to the newest status.
        if (feed.status !== this.#status) await this.#look(feed.status);
      });
    };
    feed.onStatus(onStatus);
    // It may have found its camera missing already.
    if (feed.status.error) queueMicrotask(() => onStatus(feed.status));
    return feed;
  }

  /** Brings all that the page shows up to date with the feed. */
  async #look(status: FeedStatus): Promise<void> {
    const { camera } = this;
    const { state, path, info } = status;
    // The feed may have found the camera under another node.
    if (path && !camera.open) camera.path = path;
    try {
      if (path && state !== 'idle') this.#opened ??= this.#openedOf(await (camera.open?.() ?? open(path)));
      if (state !== 'idle') await this.#opened?.survey();
    } catch (error) {
      // The feed meets the same fault, and tells of it.
      if (hasCode(error, 'ENODEV')) await this.#release();
    }
    if (info) {
      const { pixelFormat, width, height } = info.format;
      this.#streamed = { pixelFormat, width, height, fps: info.fps ?? undefined };
    }
    this.#status = status;
    this.#publish();
  }

  async #release(): Promise<void> {
    const opened = this.#opened;
    this.#opened = undefined;
    await opened?.close();
  }

  #openedOf(device: Device): OpenCamera {
    // The feed follows the signal by itself, but would scale it to a size that was picked for the last one.
    const onNewSignal = (): void => {
      if (this.#choice.mode) this.#choose((choice) => ({ ...choice, mode: undefined })).catch(() => {});
    };
    return new OpenCamera(device, { onChange: () => this.#publish(), onNewSignal });
  }

  async #followHotplug(): Promise<void> {
    for await (const _ of this.cameras.source.changes(this.#closing.signal)) {
      await this.cameras.refresh();
      this.#publish();
    }
  }

  #publish(): void {
    const { inputs = [], input = null, modes = [], controls } = this.#opened ?? {};
    const state = JSON.stringify({
      status: STATUS_BY_STATE[this.#status.state],
      detail: this.#status.error?.message ?? '',
      cameras: this.cameras.all.map(({ id, name, path }) => ({ id, name, path })),
      camera: this.camera.id,
      inputs,
      input: this.#choice.input ?? input,
      modes,
      mode: this.mode ?? null,
      size: this.#status.state === 'live' ? this.#reader.size : null,
      controls: controls?.views ?? [],
    } satisfies State);
    if (state === this.#state) return;
    this.#state = state;
    this.#version++;
    this.#wake();
  }

  #wake(): void {
    for (const check of this.#waiters) check();
  }
}
