import { Controls } from '../device/controls/controls.js';
import { EventHub } from '../device/events/event-hub.js';
import type { DeviceEvent } from '../device/events/event-types.js';
import { type EventOptions, subscribeToEvents } from '../device/events/events.js';
import type { Subscription } from '../device/events/inbox.js';
import {
  checkRectangle,
  type SelectionOptions,
  type SelectionTarget,
  selectionFlags,
} from '../device/formats/selection.js';
import { type BusCode, type BusFormat, COLOUR } from '../device/graph/bus-format.js';
import type { Entity } from '../device/graph/graph.js';
import { DvTimings } from '../device/signals/dv-timings.js';
import { Edid } from '../device/signals/edid.js';
import { Standards } from '../device/signals/standards.js';
import { checkOptions, integer, optional } from '../model/arguments.js';
import type { Fraction } from '../model/format.js';
import type { Rectangle } from '../model/size.js';
import type { Channel } from '../sys/channel.js';
import { namesOf } from '../uapi/names.js';
import { V4L2_MBUS_FRAMEFMT_SET_CSC } from '../uapi/v4l2-mediabus/format.js';
import * as uapi from '../uapi/v4l2-subdev/pads.js';
import { checkPad } from './lookup.js';
import { PadCalls, type SizeSpan } from './pads.js';

const whences = namesOf(uapi, 'V4L2_SUBDEV_FORMAT_');

/** Options of the calls about a pad. */
export interface PadOptions {
  /** `'TRY'` means a copy of the settings that belongs to this open subdevice, and never reaches the hardware. */
  which?: 'ACTIVE' | 'TRY';
}

/** An open subdevice, such as a sensor or a scaler. Its calls run in the order made. */
export class Subdevice implements AsyncDisposable {
  /** Its node, such as `'/dev/v4l-subdev2'`. */
  readonly path: string;
  /** Its name and pads. Null where its media device cannot be opened. */
  readonly entity: Entity | null;
  /** Its settings, such as a sensor's exposure and gain. */
  readonly controls: Controls;
  /** The timings of an HDMI or other digital receiver. They decide the size at its source pad. */
  readonly dvTimings: DvTimings;
  /** The EDID of an HDMI receiver, without which a source sends nothing. Its `index` is a pad, by default 0. */
  readonly edid: Edid;
  /** The TV standards of an analog receiver. */
  readonly standards: Standards;
  readonly #channel: Channel;
  readonly #events: EventHub;

  /** @internal */
  constructor(channel: Channel, entity: Entity | null) {
    this.path = channel.handle.path;
    this.entity = entity;
    this.#channel = channel;
    this.#events = new EventHub(channel);
    this.controls = new Controls(channel, this.#events);
    // A subdevice takes these requests under the same numbers as a video node.
    this.dvTimings = new DvTimings(channel);
    this.edid = new Edid(channel);
    this.standards = new Standards(channel);
  }

  /** The file descriptor, which stays the subdevice's own. -1 once closed. */
  get fd(): number {
    return this.#channel.isClosed ? -1 : this.#channel.handle.fd;
  }

  async #atPad<T>(pad: number, options: PadOptions, work: (calls: PadCalls) => Promise<T>): Promise<T> {
    checkOptions(options, 'The options', ['which']);
    const which = whences.value(options.which ?? 'ACTIVE', 'which');
    const calls = new PadCalls(this.#channel, checkPad(this.entity, pad), which);
    return this.#channel.turn(() => work(calls));
  }

  /** The bus codes of a pad. Those of a source pad may depend on the format of the sink pad. */
  codes(pad: number, options: PadOptions = {}): Promise<BusCode[]> {
    return this.#atPad(pad, options, (calls) => calls.codes());
  }

  /** The sizes that a bus code comes in. */
  frameSizes(pad: number, code: BusCode, options: PadOptions = {}): Promise<SizeSpan[]> {
    return this.#atPad(pad, options, (calls) => calls.sizes(code));
  }

  /** The frame periods that a bus code has at one size. */
  frameIntervals(pad: number, code: BusCode, width: number, height: number): Promise<Fraction[]> {
    return this.#atPad(pad, {}, (calls) =>
      calls.intervals(code, { width: integer(width, 'width'), height: integer(height, 'height') }),
    );
  }

  /** The format of a pad. */
  getFormat(pad: number, options: PadOptions = {}): Promise<BusFormat> {
    return this.#atPad(pad, options, (calls) => calls.getFormat());
  }

  /** Changes what is given, and resolves to what the driver chose. Setting a sink pad may change the source pads. */
  async setFormat(pad: number, format: Partial<BusFormat>, options: PadOptions = {}): Promise<BusFormat> {
    checkOptions(format, 'The format', ['width', 'height', 'code', 'field', ...COLOUR]);
    for (const key of ['width', 'height'] as const) optional(format[key], (value) => integer(value, key));
    const wanted = Object.fromEntries(Object.entries(format).filter(([, value]) => value !== undefined));
    // A source pad looks at colour settings only when this flag is set.
    const flags = COLOUR.some((key) => key in wanted) ? V4L2_MBUS_FRAMEFMT_SET_CSC : 0;
    return this.#atPad(pad, options, async (calls) =>
      calls.setFormat({ ...(await calls.getFormat()), ...wanted }, flags),
    );
  }

  /** A rectangle of a pad, such as its `'CROP'`. Null where the pad has no such rectangle. */
  getSelection(pad: number, target: SelectionTarget, options: PadOptions = {}): Promise<Rectangle | null> {
    return this.#atPad(pad, options, (calls) => calls.getSelection(target));
  }

  /** Sets a rectangle, and resolves to the one that the driver chose. The source pads' formats may change with it. */
  async setSelection(
    pad: number,
    target: 'CROP' | 'COMPOSE',
    rectangle: Rectangle,
    options: PadOptions & Pick<SelectionOptions, 'flags'> = {},
  ): Promise<Rectangle> {
    checkOptions(options, 'The options', ['which', 'flags']);
    const [checked, flags] = [checkRectangle(rectangle), selectionFlags.bits(options.flags ?? [], 'flags')];
    return this.#atPad(pad, { which: options.which }, (calls) => calls.setSelection(target, checked, flags));
  }

  /** Seconds from one frame to the next. Null where the driver does not tell, as with most raw sensors. */
  getFrameInterval(pad: number): Promise<Fraction | null> {
    return this.#atPad(pad, {}, (calls) => calls.getInterval());
  }

  /** Sets the seconds from one frame to the next, and resolves to the period that the driver chose. */
  async setFrameInterval(pad: number, interval: Fraction): Promise<Fraction> {
    checkOptions(interval, 'The interval', ['numerator', 'denominator']);
    const numerator = integer(interval.numerator, 'numerator');
    const denominator = integer(interval.denominator, 'denominator');
    return this.#atPad(pad, {}, (calls) => calls.setInterval({ numerator, denominator }));
  }

  /** Subscribes to events, such as a receiver's `'SOURCE_CHANGE'`. It ends with ENODEV on an unplug. */
  events<Kind extends DeviceEvent['type'] = DeviceEvent['type']>(
    options: EventOptions<Kind> = {},
  ): Subscription<DeviceEvent & { type: Kind }> {
    return subscribeToEvents(this.#channel, this.#events, options) as Subscription<DeviceEvent & { type: Kind }>;
  }

  /** Ends its subscriptions, lets earlier calls finish, and closes the node. It can be called twice. */
  close(): Promise<void> {
    return this.#channel.close();
  }

  /** Calls `close()`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
