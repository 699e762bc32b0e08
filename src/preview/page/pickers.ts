import type { ListedMode, ModeChoice, Orders, State } from '../protocol.js';
import { Outbox, order, store } from './api.js';
import { byId, type Choice, rateText, setChoices } from './dom.js';
import { attempt } from './notice.js';

type Subject = 'camera' | 'input' | 'mode';

const picker = (id: string): HTMLSelectElement => byId(id);
const outbox = new Outbox<Subject>();
/** The mode on show, which is ahead of the state while a pick is on its way. */
let shown: ModeChoice | null = null;

const sizeOf = ({ width, height }: Omit<ListedMode, 'rates'>): string => `${width}×${height}`;
const areaOf = ({ width, height }: Omit<ListedMode, 'rates'>): number => width * height;

function nearest<T>(items: readonly T[], distance: (item: T) => number): T | undefined {
  return [...items].sort((a, b) => Math.abs(distance(a)) - Math.abs(distance(b)))[0];
}

function fill(id: string, choices: Choice[], chosen: unknown): void {
  const select = picker(id);
  select.disabled = choices.length === 0;
  if (select.disabled) setChoices(select, [['', '–']], '');
  else setChoices(select, choices, String(chosen));
}

function drawMode(modes: ListedMode[]): void {
  const ofFormat = modes.filter(({ pixelFormat }) => pixelFormat === shown?.pixelFormat);
  const size = shown && sizeOf(shown);
  const rates = ofFormat.find((mode) => sizeOf(mode) === size)?.rates ?? [];
  const named = <T>(items: Iterable<T>, label: (item: T) => string): Choice[] =>
    Array.from(new Set(items), (item) => [String(item), label(item)]);
  const formats = modes.map(({ pixelFormat }) => pixelFormat);
  const sizes = ofFormat.sort((a, b) => areaOf(b) - areaOf(a)).map(sizeOf);
  const rate = nearest(rates, (each) => each - (shown?.fps ?? 0));
  fill('format', named(formats, String), shown?.pixelFormat);
  // A driver may have chosen a size that it does not list.
  fill('size', named(size ? [...sizes, size] : sizes, String), size);
  fill('fps', named(rates, rateText), rate);
}

export function drawPickers({ cameras, camera, inputs, input, modes, mode }: State): void {
  const cameraChoices = cameras.map(({ id, name, path }): Choice => [String(id), `${name} (${path})`]);
  const inputChoices = inputs.map(({ index, name }): Choice => [String(index), name]);
  if (!outbox.holds('camera')) fill('camera', cameraChoices, camera);
  if (!outbox.holds('input')) fill('input', inputChoices, input);
  if (!outbox.holds('mode')) shown = mode;
  drawMode(modes);
}

function pick<Path extends Subject>(subject: Path, body: Orders[Path]): void {
  outbox.put(subject, () => attempt(`The ${subject} was not changed`, () => order(subject, body)));
}

/** Keeps as much of the size and the rate as the new choice has. The server finds the nearest rate. */
function pickMode(): void {
  const modes = store.state?.modes ?? [];
  const ofFormat = modes.filter(({ pixelFormat }) => pixelFormat === picker('format').value);
  const mode =
    ofFormat.find((each) => sizeOf(each) === picker('size').value) ??
    nearest(ofFormat, (each) => areaOf(each) - (shown ? areaOf(shown) : 0));
  if (!mode) return;
  const { pixelFormat, width, height } = mode;
  shown = { pixelFormat, width, height, fps: Number(picker('fps').value) || undefined };
  pick('mode', shown);
  drawMode(modes);
}

picker('camera').addEventListener('change', () => pick('camera', { id: Number(picker('camera').value) }));
picker('input').addEventListener('change', () => pick('input', { index: Number(picker('input').value) }));
for (const id of ['format', 'size', 'fps']) picker(id).addEventListener('change', pickMode);
