import { type InspectOptions, inspect } from 'node:util';
import { checkOptions, integer } from '../model/arguments.js';
import type { BufferType, Format } from '../model/format.js';
import { checkPixelFormat } from '../model/format-names.js';
import { periodOf } from '../model/fraction.js';
import type { Decoded, Encodable, Request, Type } from '../schema/index.js';
import type { FrameStream } from '../stream/capture.js';
import type { DeliveredFrame } from '../stream/frame.js';
import type { FrameWriter } from '../stream/output/writer.js';
import { Call, exchange } from '../sys/call.js';
import type { Channel } from '../sys/channel.js';
import { orNull } from '../sys/errors/error.js';
import { checkRequest } from '../sys/ioctl.js';
import { fourcc } from '../uapi/videodev2/fourcc.js';
import { VIDIOC_G_INPUT, VIDIOC_G_OUTPUT, VIDIOC_S_INPUT, VIDIOC_S_OUTPUT } from '../uapi/videodev2/ioctls.js';
import { type Capability, Node, queryCapability } from './capability.js';
import { Controls } from './controls/controls.js';
import { describe } from './descriptions/describe.js';
import type { DeviceDescription } from './descriptions/description.js';
import { EventHub } from './events/event-hub.js';
import type { DeviceEvent } from './events/event-types.js';
import { type EventOptions, subscribeToEvents } from './events/events.js';
import type { Subscription } from './events/inbox.js';
import { type Feed, shareDevice } from './feed.js';
import { checkFormat, type FormatRequest, formatOptions } from './formats/format.js';
import {
  type FormatInfo,
  type FrameIntervals,
  type FrameSizes,
  listFormats,
  listFrameIntervals,
  listFrameSizes,
} from './formats/format-list.js';
import { checkParams, getParams, type StreamParams } from './formats/params.js';
import { SelectionRectangles } from './formats/selection.js';
import { changeFormat, changeParams, currentFormat, tryFormat, withoutOwning } from './formats/setup.js';
import { type ChosenMode, checkModeRequest, chooseMode, type ModeRequest } from './modes/choose.js';
import { type CameraMode, listModes } from './modes/offer.js';
import { AudioConnectors } from './signals/audio.js';
import { DvTimings } from './signals/dv-timings.js';
import { Edid } from './signals/edid.js';
import { type Input, indexOf, listInputs, listOutputs, type Output } from './signals/inputs.js';
import { Standards } from './signals/standards.js';
import { Tuner } from './signals/tuner.js';
import type { ShareOptions } from './streaming/feed-options.js';
import { typeNow } from './streaming/loopback.js';
import type { CaptureOptions, OutputOptions, SnapshotOptions } from './streaming/stream-options.js';
import { Streams } from './streaming/streams.js';
import { UvcExtensions } from './uvc/extensions.js';

/**
 * An open device node, from `open()`. Its calls run in the order made. Where one takes a buffer type, the default
 * follows from `capability.deviceCaps`.
 */
export class Device implements AsyncDisposable {
  /** The node that was opened, such as `'/dev/video0'`. */
  readonly path: string;
  /** True only for a device from `openVirtual()`. */
  readonly virtual: boolean = false;
  /** Its settings, such as brightness and focus. */
  readonly controls: Controls;
  /** The TV standards of an analog input. */
  readonly standards: Standards;
  /** The timings of a digital input, such as HDMI. */
  readonly dvTimings: DvTimings;
  /** What an HDMI input tells its source that it can take. */
  readonly edid: Edid;
  /** Cropping and composing in the driver. */
  readonly selection: SelectionRectangles;
  /** The TV or radio tuner. */
  readonly tuner: Tuner;
  /** The audio connectors of a capture card. */
  readonly audio: AudioConnectors;
  /** The vendor's own controls on a USB camera. */
  readonly uvc: UvcExtensions;
  readonly #channel: Channel;
  readonly #node: Node;
  readonly #streams: Streams;
  readonly #events: EventHub;

  /** @internal */
  constructor(channel: Channel, capability: Capability) {
    this.path = channel.handle.path;
    this.#channel = channel;
    this.#node = new Node(channel, capability);
    this.#streams = new Streams(this.#node);
    this.#events = new EventHub(channel, this.#node);
    this.controls = new Controls(channel, this.#events);
    this.standards = new Standards(channel);
    this.dvTimings = new DvTimings(channel);
    this.edid = new Edid(channel);
    this.selection = new SelectionRectangles(this.#node);
    this.tuner = new Tuner(channel);
    this.audio = new AudioConnectors(channel);
    this.uvc = new UvcExtensions(channel);
  }

  /**
   * The node of a device, with its channel, for the layers above.
   * @internal
   */
  static nodeOf(device: Device): Node {
    return device.#node;
  }

  /**
   * The streams of a device, for the layers above.
   * @internal
   */
  static streamsOf(device: Device): Streams {
    return device.#streams;
  }

  /** As of opening, or of the last `refreshCapability()`. */
  get capability(): Capability {
    return this.#node.capability;
  }

  /** The file descriptor, which stays the device's own. -1 once closed, and on a virtual device. */
  get fd(): number {
    return this.#channel.isClosed ? -1 : this.#channel.handle.fd;
  }

  /** Reads the capability again. That of v4l2loopback changes when a writer starts. */
  refreshCapability(): Promise<Capability> {
    return this.#channel.turn(async () => {
      this.#node.capability = await queryCapability(this.#channel);
      return this.#node.capability;
    });
  }

  /** The formats of the current input. On an `IO_MC` node, `mbusCode` narrows them to those of one bus format. */
  formats(type?: BufferType, mbusCode = 0): Promise<FormatInfo[]> {
    return this.#channel.turn(async () => {
      const chosen = await typeNow(this.#node, type);
      return chosen ? listFormats(this.#channel, chosen, integer(mbusCode, 'mbusCode')) : [];
    });
  }

  /** The sizes that a pixel format comes in: a list, or a range, which is never expanded. */
  frameSizes(pixelFormat: string): Promise<FrameSizes> {
    return this.#channel.turn(() => listFrameSizes(this.#channel, fourcc(checkPixelFormat(pixelFormat))));
  }

  /** The frame periods, in seconds, that a pixel format has at one size: a list, or a range. */
  frameIntervals(pixelFormat: string, width: number, height: number): Promise<FrameIntervals> {
    return this.#channel.turn(() =>
      listFrameIntervals(this.#channel, fourcc(checkPixelFormat(pixelFormat)), {
        width: integer(width, 'width'),
        height: integer(height, 'height'),
      }),
    );
  }

  /**
   * Every pixel format at every size, with its rates, fastest first. A range of sizes gives the current size and the
   * common ones inside it, and a range of rates gives its ends and the common ones. Where the driver lists no formats,
   * sizes or rates, the current one stands in.
   *
   * @example
   * ```js
   * for (const { pixelFormat, width, height, rates } of await camera.modes()) {
   *   console.log(pixelFormat, width, height, rates);
   * }
   * ```
   * @throws A `V4L2Error` with the code `ENODEV` if the camera was unplugged.
   */
  modes(): Promise<CameraMode[]> {
    return this.#channel.turn(() => listModes(this.#node));
  }

  /**
   * Options for `frames()`: a mode that meets both size and rate, raw before compressed, or else the nearest. It
   * changes nothing on the device. The result has no `fps` where the driver tells no rate.
   *
   * @example
   * ```js
   * const mode = await camera.chooseMode({ width: 1280, height: 720, fps: 30 });
   * const frame = await camera.snapshot(mode);
   * ```
   * @throws A `V4L2Error` with the code `EINVAL` if the node has none of the pixel formats, or `EIO` on a loopback
   * that nothing writes to.
   */
  async chooseMode(request: ModeRequest = {}): Promise<ChosenMode> {
    const checked = checkModeRequest(request);
    return this.#channel.turn(() => chooseMode(this.#node, checked));
  }

  /** The format in use. */
  getFormat(type?: BufferType): Promise<Format> {
    return this.#channel.turn(() => currentFormat(this.#node, type));
  }

  /** What `setFormat` would choose, without changing anything. */
  tryFormat(request: FormatRequest & { fps?: never }): Promise<Format> {
    return this.#sendFormat(tryFormat, request);
  }

  /**
   * Sets the format, and resolves to what the driver chose, which may be another size or pixel format. What the request
   * leaves out stays as it is, except strides and sizes, which the driver works out unless they are given.
   */
  setFormat(request: FormatRequest & { fps?: never }): Promise<Format> {
    return this.#sendFormat(changeFormat, request);
  }

  async #sendFormat(send: typeof changeFormat, request: FormatRequest & { fps?: never }): Promise<Format> {
    if (request?.fps !== undefined) {
      throw new TypeError('A format has no fps: pass the mode to frames(), or set its rate with setFrameRate()');
    }
    checkOptions<FormatRequest & Partial<CameraMode>>(request, 'The format', [...formatOptions, 'rates']);
    const wanted = checkFormat(request);
    return this.#channel.turn(() => send(this.#node, wanted));
  }

  /** Every video input. Apart from `'HFLIP'` and `'VFLIP'`, only the current one's `status` is reliable. */
  inputs(): Promise<Input[]> {
    return this.#channel.turn(() => listInputs(this.#channel));
  }

  /** The index of the current input, or null where the driver has none. */
  getInput(): Promise<number | null> {
    return this.#channel.turn(() => orNull(this.#channel.call(VIDIOC_G_INPUT), 'ENOTTY'));
  }

  /** Selects an input by index or name, and resolves to its index. Formats and rates may change with it. */
  setInput(input: number | string): Promise<number> {
    const channel = this.#channel;
    return channel.turn(async () => {
      const index = await indexOf(input, 'input', () => listInputs(channel));
      return withoutOwning(this.#node, () => channel.call(VIDIOC_S_INPUT, index));
    });
  }

  /** Every video output. */
  outputs(): Promise<Output[]> {
    return this.#channel.turn(() => listOutputs(this.#channel));
  }

  /** The index of the current output, or null where the driver has none. */
  getOutput(): Promise<number | null> {
    return this.#channel.turn(() => orNull(this.#channel.call(VIDIOC_G_OUTPUT), 'ENOTTY'));
  }

  /** Selects an output by index or name, and resolves to its index. */
  setOutput(output: number | string): Promise<number> {
    const channel = this.#channel;
    return channel.turn(async () =>
      channel.call(VIDIOC_S_OUTPUT, await indexOf(output, 'output', () => listOutputs(channel))),
    );
  }

  /** The frame period and its companions, or null. Fractions are as the driver gave them, so compare them by value. */
  getStreamParams(type?: BufferType): Promise<StreamParams | null> {
    return this.#channel.turn(async () => {
      const chosen = await typeNow(this.#node, type);
      return chosen ? getParams(this.#channel, chosen) : null;
    });
  }

  /** Changes the parameters that are given, and resolves to what the driver chose. A null period resets the rate. */
  async setStreamParams(changes: Partial<StreamParams>): Promise<StreamParams> {
    const checked = checkParams(changes);
    const { type } = changes;
    return this.#channel.turn(() => changeParams(this.#node, type, checked));
  }

  /**
   * Asks for a rate, and resolves to the parameters that the driver chose. 29.97 stands for 30000/1001. Set the format
   * first, since that resets the rate on many cameras.
   *
   * @throws A `V4L2Error` with the code `ENOTTY` if the driver cannot set a rate.
   */
  async setFrameRate(fps: number, type?: BufferType): Promise<StreamParams> {
    return this.setStreamParams({ type, timePerFrame: periodOf(fps) });
  }

  /**
   * A stream of frames, in the format and at the rate asked for. By default each frame's bytes are yours to keep.
   *
   * @example
   * ```js
   * for await (const frame of camera.frames(await camera.chooseMode({ height: 720, fps: 30 }))) {
   *   console.log(frame.timestamp, frame.data.length);
   * }
   * ```
   * @throws A `TypeError` or `RangeError` for a bad option.
   * @throws While it is read, a `V4L2Error`: `EBUSY` if another stream has the camera, `EINVAL` for a pixel format that
   * it lacks, `ENOSPC` if the USB bus is full, `ETIMEDOUT` if frames stop, or `ENODEV` on an unplug.
   */
  frames(options: CaptureOptions = {}): FrameStream {
    return this.#streams.frames(options);
  }

  /**
   * One frame, exposed after the call and always a copy. It starts and stops a stream of its own, and later calls on
   * the device wait for it.
   *
   * @example
   * ```js
   * const frame = await camera.snapshot({ width: 1280, height: 720, settle: 500 });
   * ```
   * @throws What {@link Device.frames} throws, or a `V4L2Error` with the code `EIO` if no JPEG arrives whole.
   */
  snapshot(options: SnapshotOptions = {}): Promise<DeliveredFrame> {
    return this.#streams.snapshot(options);
  }

  /**
   * One stream for any number of consumers. It starts with the first, and stops after the last.
   *
   * @example
   * ```js
   * const feed = camera.share(await camera.chooseMode({ height: 720 }));
   * const [first, second] = await Promise.all([feed.snapshot(), feed.snapshot()]);
   * ```
   * @throws A `TypeError` or `RangeError` for a bad option.
   */
  share(options: ShareOptions = {}): Feed {
    return shareDevice(this.#channel, this.#streams, options);
  }

  /**
   * A writer of frames to an output node, such as a virtual webcam's.
   *
   * @example
   * ```js
   * const loopback = await open('/dev/video10');
   * const writer = loopback.output({ width: frame.width, height: frame.height, pixelFormat: frame.pixelFormat });
   * await writer.write(frame);
   * ```
   * @throws A `TypeError` or `RangeError` for a bad option. A failure of the device comes from the writer's calls.
   */
  output(options: OutputOptions = {}): FrameWriter {
    return this.#streams.output(options);
  }

  /** What the device reports unasked. It ends with ENODEV on an unplug. */
  events<Kind extends DeviceEvent['type'] = DeviceEvent['type']>(
    options: EventOptions<Kind> = {},
  ): Subscription<DeviceEvent & { type: Kind }> {
    return subscribeToEvents(this.#channel, this.#events, options) as Subscription<DeviceEvent & { type: Kind }>;
  }

  /**
   * All that the node tells about itself, as plain JSON. It changes nothing on the device.
   *
   * @example
   * ```js
   * await writeFile('camera.json', JSON.stringify(await camera.describe()));
   * ```
   * @throws A `V4L2Error` with the code `ENODEV` if the camera was unplugged.
   */
  describe(): Promise<DeviceDescription> {
    return this.#channel.turn(() => describe(this.#channel, this.virtual));
  }

  /** Sends any request of `v4l2-ffi/raw`, in order with the other calls. */
  async ioctl<T extends Type>(request: Request<T>, fields?: Encodable<T>): Promise<Decoded<T>> {
    checkRequest(request);
    const { handle } = this.#channel;
    const call = new Call(handle, request, fields);
    return this.#channel.turn(async () => (await exchange(handle, call, fields)).result(this.path));
  }

  /** Ends its streams and subscriptions, lets earlier calls finish, and closes the node. It can be called twice. */
  close(): Promise<void> {
    return this.#channel.close();
  }

  /** @internal What `console.log` shows, in place of the groups, which have nothing to show. */
  [Symbol.for('nodejs.util.inspect.custom')](_depth: number, options: InspectOptions): string {
    const { card: name, driver } = this.capability;
    const facts = { path: this.path, name, driver, ...(this.#channel.isClosed && { closed: true }) };
    return `${this.virtual ? 'VirtualDevice' : 'Device'} ${inspect(facts, options)}`;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
