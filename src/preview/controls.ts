import type { Controls } from '../device/controls/controls.js';
import type { Control } from '../device/controls/model.js';
import { parseValue, valueText } from '../device/controls/value-text.js';
import type { ControlView } from './protocol.js';

const POLL_MS = 1000;
/** A longer value, such as a lens-shading table, is of no use in a text field. */
const MAX_VALUE_LENGTH = 4096;

function widgetOf({ type, menu, dimensions, flags, minimum, maximum }: Control): ControlView['widget'] {
  if (dimensions.length > 0) return 'text';
  if (type === 'BUTTON') return 'button';
  if (type === 'BOOLEAN') return 'switch';
  if (menu) return 'menu';
  const isNumber = /^(INTEGER(64)?|U\d+)$/.test(type) && Number.isSafeInteger(Number(maximum) - Number(minimum));
  // A write-only number is a step, such as a relative pan, which a drag would send again and again.
  return isNumber && !flags.includes('WRITE_ONLY') ? 'slider' : 'text';
}

function lockOf({ flags, menu }: Control): string | undefined {
  if (flags.includes('READ_ONLY')) return 'read-only';
  if (flags.includes('INACTIVE')) return 'inactive';
  if (flags.includes('GRABBED')) return 'held by the stream';
  return menu?.length === 0 ? 'no choices' : undefined;
}

function viewOf(control: Control): ControlView {
  const { id, name, group, menu, minimum, maximum, step, error } = control;
  const widget = widgetOf(control);
  const value = valueText(control.value, control);
  if (value.length > MAX_VALUE_LENGTH) return { id, name, group, widget, value: '', lock: 'too large to show' };
  const range = { minimum: Number(minimum), maximum: Number(maximum), step: Number(step) || 1 };
  return {
    id,
    name,
    group,
    widget,
    value,
    range: widget === 'slider' ? range : undefined,
    menu: menu?.map((item) => ({ index: item.index, name: item.name })),
    lock: lockOf(control),
    fault: error && `It cannot be read (${error.code}).`,
  };
}

/** A device's controls, kept as the device has them. */
export class ControlPanel {
  /** Whether the driver reports changes. If it does not, every control is polled. */
  #hasEvents = false;
  readonly #controls = new Map<number, { control: Control; view: ControlView }>();
  readonly #stale = new Set<number>();
  #reading: Promise<void> = Promise.resolve();
  #nextPoll = 0;

  constructor(
    readonly source: Controls,
    private readonly onChange: () => void,
  ) {}

  get views(): ControlView[] {
    return Array.from(this.#controls.values(), ({ view }) => view);
  }

  /** Loads them, and follows their changes until their device is closed. */
  async start(): Promise<void> {
    const changes = this.source.watch();
    const follow = async (): Promise<void> => {
      for await (const { id } of changes) void this.reread(id);
    };
    // A driver that has no events refuses, and any other fault shows in the feed.
    follow().catch(() => {});
    this.#hasEvents = await changes.ready.then(
      () => true,
      () => false,
    );
    await this.load();
  }

  async load(): Promise<void> {
    const controls = await this.source.list();
    this.#controls.clear();
    for (const control of controls) this.#keep(control);
    this.onChange();
  }

  async set(id: number, text: string): Promise<void> {
    const { control } = this.#controls.get(id) ?? {};
    if (!control) throw new RangeError('The camera has no such control');
    try {
      await this.source.set({ [id]: parseValue(text, control) });
    } finally {
      await this.reread(id);
    }
  }

  /** Reads controls again. One that is already waiting its turn is read once, so a flood of events costs no more. */
  reread(...ids: number[]): Promise<void> {
    for (const id of ids) {
      if (this.#stale.has(id)) continue;
      this.#stale.add(id);
      this.#reading = this.#reading.then(() => this.#read(id));
    }
    return this.#reading;
  }

  /** Now and then, reads the controls that change without an event: those that the camera itself is steering. */
  poll(): void {
    if (performance.now() < this.#nextPoll) return;
    this.#nextPoll = Infinity;
    const isSteered = ({ flags }: Control): boolean => flags.includes('VOLATILE') || flags.includes('INACTIVE');
    const due = [...this.#controls].filter(([, { control }]) => !this.#hasEvents || isSteered(control));
    void this.reread(...due.map(([id]) => id)).then(() => {
      this.#nextPoll = performance.now() + POLL_MS;
    });
  }

  async #read(id: number): Promise<void> {
    this.#stale.delete(id);
    // A fault of the whole device shows in its stream.
    const fresh = await this.source.query(id).catch(() => undefined);
    const before = this.#controls.get(id);
    if (!fresh || !before) return;
    this.#keep({ ...fresh, group: before.control.group });
    this.onChange();
  }

  #keep(control: Control): void {
    this.#controls.set(control.id, { control, view: viewOf(control) });
  }
}
