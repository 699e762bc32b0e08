import { isDeepStrictEqual } from 'node:util';
import { isPicture } from '../cli/camera/picture.js';
import { isJpeg } from '../cli/camera/pixel-formats.js';
import { openSensor, preparePipeline } from '../cli/media/pipeline.js';
import type { Device } from '../index.js';
import type { Subdevice } from '../media/index.js';
import { ControlBoard } from './controls.js';
import { forEachEvent } from './events.js';
import type { ListedMode, MenuChoice, ModeChoice } from './protocol.js';

const FIRST_MODE = { width: 1280, height: 720, fps: 30 };

export interface RigListener {
  onChange(): void;
  /** The incoming signal is another, so the stream has to start again. */
  onNewSignal(): void;
}

/** One open camera, and what it offers. */
export class Rig {
  controls: ControlBoard;
  /** On a board whose node has no controls, the sensor whose controls are shown instead. */
  sensor: Subdevice | undefined;
  inputs: MenuChoice[] = [];
  input: number | null = null;
  modes: ListedMode[] = [];
  #isLoaded = false;

  constructor(
    readonly device: Device,
    private readonly listener: RigListener,
  ) {
    this.controls = new ControlBoard(device.controls, listener.onChange);
  }

  /** Reads what may have changed while no stream of ours ran. */
  async survey(): Promise<void> {
    const { device } = this;
    if (!this.#isLoaded) {
      await this.controls.start();
      forEachEvent(device.events({ types: ['SOURCE_CHANGE'] }), ({ input }) => {
        if (input === (this.input ?? 0)) this.listener.onNewSignal();
      });
      this.#isLoaded = true;
    }
    this.inputs = (await device.inputs()).map(({ index, name }) => ({ index, name }));
    this.input = await device.getInput();
    const { deviceCaps } = await device.refreshCapability();
    if (!deviceCaps.some((flag) => flag.startsWith('VIDEO_CAPTURE'))) {
      throw new Error(`${device.path} gives no video. It is not a camera, or nothing is writing to it.`);
    }
    // Receivers refuse this in many ways. Whatever stands in the way of a picture, the stream reports it.
    await this.#adoptTimings().catch(() => {});
    const modes = await device.modes();
    this.modes = modes.filter(({ pixelFormat }) => isPicture(pixelFormat));
    if (this.modes.length === 0) {
      const offered = [...new Set(modes.map(({ pixelFormat }) => pixelFormat.trimEnd()))].join(', ') || 'none';
      throw new Error(`No picture can be made from this camera's formats (${offered}).`);
    }
  }

  /** The listed mode that `wanted` names, with the rate nearest to its own. */
  listed(wanted: Partial<ModeChoice>): ModeChoice | undefined {
    const mode = this.modes.find(
      (each) => each.pixelFormat === wanted.pixelFormat && each.width === wanted.width && each.height === wanted.height,
    );
    if (!mode) return undefined;
    const distance = (rate: number): number => Math.abs(rate - (Number(wanted.fps) || FIRST_MODE.fps));
    const [fps] = mode.rates.toSorted((a, b) => distance(a) - distance(b));
    return { pixelFormat: mode.pixelFormat, width: mode.width, height: mode.height, fps };
  }

  /** The mode to stream in: `wish` if the camera still has it. A board's pipeline is set up to carry it. */
  async prepare(wish: ModeChoice | undefined, sensor: string | undefined): Promise<ModeChoice> {
    const listed = wish && this.listed(wish);
    const { pixelFormat, width, height, fps } = await preparePipeline(this.device, listed ?? {}, sensor, isPicture);
    if (this.sensor || this.controls.views.length === 0) await this.#adoptSensor();
    return pixelFormat && width && height ? { pixelFormat, width, height, fps } : this.#firstMode();
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.sensor?.close(), this.device.close()]);
  }

  /** Routing may have put another sensor behind the node. */
  async #adoptSensor(): Promise<void> {
    const sensor = await openSensor(this.device);
    if (sensor?.path === this.sensor?.path) return sensor?.close();
    const earlier = this.sensor;
    this.sensor = sensor;
    this.controls = new ControlBoard((sensor ?? this.device).controls, this.listener.onChange);
    await earlier?.close();
    await this.controls.start();
  }

  /** JPEG costs least to send. Without it the mode stays as it is, which a pipeline or a signal may depend on. */
  async #firstMode(): Promise<ModeChoice> {
    const { device } = this;
    const pixelFormats = this.modes.map(({ pixelFormat }) => pixelFormat).filter(isJpeg);
    if (pixelFormats.length > 0 && !device.capability.deviceCaps.includes('IO_MC')) {
      return device.chooseMode({ ...FIRST_MODE, pixelFormats });
    }
    const current = this.listed(await device.getFormat());
    return current ? { ...current, fps: undefined } : device.chooseMode(FIRST_MODE);
  }

  async #adoptTimings(): Promise<void> {
    const { dvTimings } = this.device;
    const current = await dvTimings.get();
    const incoming = current && (await dvTimings.query());
    if (incoming && !isDeepStrictEqual(incoming, current)) await dvTimings.set(incoming);
  }
}
