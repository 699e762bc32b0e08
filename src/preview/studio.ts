import { setTimeout as sleep } from 'node:timers/promises';
import { type Device, V4L2Error } from '../index.js';
import { Audience } from './audience.js';
import type { Camera, Cameras } from './cameras.js';
import { Meter } from './meter.js';
import { isWhole, Picture } from './pictures.js';
import type { ModeChoice, Report, State, Status } from './protocol.js';
import { Rig } from './rig.js';

const WAIT_MS = 1000;
const RETRY_MS = 1000;
const MAX_CUT_FRAMES = 30;

const STATUS_BY_CODE: Readonly<Record<string, Status>> = { EBUSY: 'busy', ENODEV: 'unplugged', ETIMEDOUT: 'silent' };

/**
 * The one stream that all viewers share, and the state that goes with it. It knows nothing of any viewer: each asks for
 * the newest picture when it is ready for one, so none can fall behind.
 */
export class Studio {
  #camera: Camera;
  #rig: Rig | undefined;
  #mode: ModeChoice | undefined;
  /** What a viewer picked. It outlives an unplug, but not a change of camera, input or signal. */
  #wish: ModeChoice | undefined;
  #condition: Pick<State, 'status' | 'detail'> = { status: 'starting', detail: '' };
  #picture: Picture | undefined;
  #pictures = 0;
  #meter = new Meter();
  #dropped = 0;
  #state = '';
  #version = 0;
  readonly #waiters = new Set<() => void>();
  readonly #closing = new AbortController();
  readonly #audience = new Audience(() => void this.#restart(() => this.#isWanted && this.cameras.refresh()));
  #run: { stop: AbortController; done: Promise<void> } | undefined;
  #turns: Promise<unknown> = Promise.resolve();

  /** It takes `device` over, which is the first of `cameras`. */
  constructor(
    private readonly cameras: Cameras,
    device: Device,
  ) {
    this.#camera = cameras.first;
    this.#rig = this.#rigOf(device);
    this.#publish();
    // Where nodes cannot be watched, they are still listed whenever the camera starts.
    this.#followHotplug().catch(() => {});
  }

  /** A `State`, as JSON. */
  get state(): string {
    return this.#state;
  }

  get report(): Report {
    return { version: this.#version, fps: this.#meter.perSecond, dropped: this.#dropped };
  }

  /** The camera as it is now. It throws while there is none. */
  get scene(): { camera: Camera; rig: Rig; mode: ModeChoice | undefined } {
    if (!this.#rig) throw new Error(this.#condition.detail || 'The camera is not open.');
    return { camera: this.#camera, rig: this.#rig, mode: this.#mode };
  }

  /** The newest picture after number `seen`. Gives none after a second, or once the state is not of `version`. */
  async watch(seen: number, version: number): Promise<Picture | undefined> {
    this.#audience.notice();
    this.#rig?.controls.poll();
    const newer = (): Picture | undefined => (this.#pictures > seen ? this.#picture : undefined);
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

  /** The newest picture, for which it starts the camera if need be. */
  async snapshot(): Promise<Picture> {
    while (!this.#closing.signal.aborted) {
      const picture = await this.watch(0, this.#version);
      if (picture) return picture;
      if (this.#condition.status !== 'starting') break;
    }
    throw new Error(this.#condition.detail || 'The camera gives no picture.');
  }

  async selectCamera(id: unknown): Promise<void> {
    const camera = this.cameras.all.find((each) => each.id === id);
    if (!camera) throw new RangeError('There is no such camera');
    await this.#restart(async () => {
      if (camera === this.#camera) return;
      await this.#release();
      this.#camera = camera;
      this.#wish = undefined;
    });
  }

  async selectInput(index: unknown): Promise<void> {
    const { rig } = this.scene;
    const input = rig.inputs.find((each) => each.index === index);
    if (!input) throw new RangeError('The camera has no such input');
    await this.#restart(async () => {
      rig.input = await rig.device.setInput(input.index);
      this.#wish = undefined;
      await rig.controls.load();
    });
  }

  async selectMode(wanted: Partial<ModeChoice>): Promise<void> {
    const mode = this.scene.rig.listed(wanted);
    if (!mode) throw new RangeError('The camera has no such mode');
    await this.#restart(() => {
      this.#mode = this.#wish = mode;
    });
  }

  /** Resolves once the device is free. */
  async close(): Promise<void> {
    this.#closing.abort();
    await this.#restart(() => this.#release());
  }

  get #isWanted(): boolean {
    return this.#audience.isThere && !this.#closing.signal.aborted;
  }

  /** Stops the stream, does `work`, and starts it again if somebody is watching. Calls take turns. */
  #restart(work?: () => unknown): Promise<void> {
    const turn = this.#turns.then(async () => {
      this.#run?.stop.abort();
      await this.#run?.done;
      try {
        await work?.();
      } finally {
        this.#enter('starting');
        const stop = new AbortController();
        this.#run = this.#isWanted ? { stop, done: this.#persist(stop.signal) } : undefined;
      }
    });
    this.#turns = turn.catch(() => {});
    return turn;
  }

  /** Streams until it is stopped, and tries again after every fault. */
  async #persist(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      try {
        await this.#stream(this.#rig ?? (await this.#open()), signal);
      } catch (error) {
        if (!signal.aborted) await this.#fail(error as Error);
      }
      this.#picture = undefined;
      await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
    }
  }

  async #open(): Promise<Rig> {
    // Its node may be another camera's by now.
    await this.cameras.refresh();
    const { isPresent, path } = this.#camera;
    if (!isPresent) throw new V4L2Error({ code: 'ENODEV', syscall: 'open', path });
    this.#rig = this.#rigOf(await this.cameras.source.open(this.#camera));
    this.#enter('starting');
    return this.#rig;
  }

  async #stream(rig: Rig, signal: AbortSignal): Promise<void> {
    await rig.survey();
    this.#mode = await rig.prepare(this.#wish, this.#camera.sensor);
    this.#publish();
    const frames = rig.device.frames({ ...this.#mode, latest: true, signal });
    const { format, fps } = await frames.start();
    const { pixelFormat, width, height } = format;
    this.#mode = { pixelFormat, width, height, fps: fps ?? undefined };
    this.#meter = new Meter();
    let [cut, cutInARow] = [0, 0];
    for await (const frame of frames) {
      cutInARow = isWhole(frame) ? 0 : cutInARow + 1;
      if (cutInARow === MAX_CUT_FRAMES) throw new Error('The camera sends only damaged pictures. Check its cable.');
      if (cutInARow > 0) cut++;
      const { delivered, skipped, dropped, damaged } = frames.stats;
      this.#dropped = dropped + damaged + cut;
      if (cutInARow > 0) continue;
      this.#meter.record(delivered + skipped - cut);
      this.#picture = new Picture(++this.#pictures, frame);
      if (delivered - cut === 1) this.#enter('live');
      this.#wake();
    }
  }

  async #fail(error: Error): Promise<void> {
    const status = (error instanceof V4L2Error && STATUS_BY_CODE[error.code]) || 'failed';
    this.#picture = undefined;
    if (status === 'unplugged') await this.#release();
    this.#enter(status, error.message);
  }

  async #release(): Promise<void> {
    const rig = this.#rig;
    this.#rig = this.#mode = undefined;
    await rig?.close();
  }

  #rigOf(device: Device): Rig {
    const forgetMode = (): void => {
      this.#wish = undefined;
    };
    return new Rig(device, { onChange: () => this.#publish(), onNewSignal: () => void this.#restart(forgetMode) });
  }

  async #followHotplug(): Promise<void> {
    for await (const _ of this.cameras.source.changes(this.#closing.signal)) {
      await this.cameras.refresh();
      this.#publish();
    }
  }

  #enter(status: Status, detail = ''): void {
    this.#condition = { status, detail };
    this.#publish();
  }

  #publish(): void {
    const listed = this.cameras.all.filter((camera) => camera.isPresent || camera === this.#camera);
    const { inputs = [], input = null, modes = [], controls } = this.#rig ?? {};
    const state = JSON.stringify({
      ...this.#condition,
      cameras: listed.map(({ id, name, path }) => ({ id, name, path })),
      camera: this.#camera.id,
      inputs,
      input,
      modes,
      mode: this.#mode ?? null,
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
