import type { Device } from '../device/device.js';
import { openSensor } from '../feed/board.js';
import { watchSignal } from '../feed/signal.js';
import type { Subdevice } from '../media/index.js';
import { isPictureFormat } from '../model/picture-formats.js';
import { ControlPanel } from './controls.js';
import type { ListedMode, MenuChoice, ModeChoice } from './protocol.js';

export interface CameraListener {
  /** A control has changed. */
  onChange(): void;
  /** The incoming signal of a capture card has changed. */
  onNewSignal(): void;
}

/**
 * A camera's controls, inputs and modes. It holds a descriptor of its own, because a feed closes and reopens the camera
 * to cure a fault, and that is just when a viewer wants to pick another mode.
 */
export class OpenCamera {
  controls: ControlPanel;
  /** On a board whose node has no controls, the sensor whose controls are shown instead. */
  sensor: Subdevice | undefined;
  inputs: MenuChoice[] = [];
  input: number | null = null;
  /** Those that make a picture. */
  modes: ListedMode[] = [];
  /** The mode that the driver is set to, whoever set it. */
  presentMode: ModeChoice | undefined;
  readonly #closing = new AbortController();
  #isFollowing = false;

  constructor(
    readonly device: Device,
    private readonly listener: CameraListener,
  ) {
    this.controls = new ControlPanel(device.controls, listener.onChange);
  }

  /** Reads what the camera offers now. */
  async survey(): Promise<void> {
    const { device } = this;
    const input = await device.getInput();
    if (!this.#isFollowing) {
      await this.controls.start();
      await watchSignal(device, this.listener.onNewSignal, this.#closing.signal);
      this.#isFollowing = true;
    } else if (input !== this.input) {
      await this.controls.load();
    }
    this.input = input;
    this.inputs = (await device.inputs()).map(({ index, name }) => ({ index, name }));
    if (this.sensor || this.controls.views.length === 0) await this.#adoptSensor();
    // A loopback becomes a camera when its writer starts.
    await device.refreshCapability();
    this.modes = (await device.modes()).filter(({ pixelFormat }) => isPictureFormat(pixelFormat));
    const { pixelFormat, width, height } = await device.getFormat();
    this.presentMode = isPictureFormat(pixelFormat) ? { pixelFormat, width, height } : undefined;
  }

  offers({ pixelFormat, width, height }: Partial<ModeChoice>): boolean {
    return this.modes.some(
      (mode) => mode.pixelFormat === pixelFormat && mode.width === width && mode.height === height,
    );
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.allSettled([this.sensor?.close(), this.device.close()]);
  }

  /** Routing may have put another sensor behind the node. */
  async #adoptSensor(): Promise<void> {
    const sensor = await openSensor(this.device);
    if (sensor?.path === this.sensor?.path) return sensor?.close();
    const earlier = this.sensor;
    this.sensor = sensor;
    this.controls = new ControlPanel((sensor ?? this.device).controls, this.listener.onChange);
    await earlier?.close();
    await this.controls.start();
  }
}
