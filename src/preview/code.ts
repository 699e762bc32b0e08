import type { Control, ControlValue } from '../device/controls/model.js';
import { valueText } from '../device/controls/value-text.js';
import type { Camera } from './cameras.js';
import type { OpenCamera } from './open-camera.js';
import type { Code, ModeChoice } from './protocol.js';

/** What a terminal or an editor would obey, or show as something else. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

const isSafe = (text: string): boolean => text.search(UNSAFE) < 0;

function stringLiteral(text: string): string {
  const spell = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `'${text.replace(/['\\]/g, '\\$&').replace(UNSAFE, spell)}'`;
}

function literal(value: ControlValue): string {
  if (typeof value === 'string') return stringLiteral(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (value instanceof Uint8Array) return `Uint8Array.of(${value.join(', ')})`;
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value !== 'object') return String(value);
  const fields = Object.entries(value).map(([name, number]) => `${name}: ${number}`);
  return `{ ${fields.join(', ')} }`;
}

function shellWord(text: string): string {
  if (/^[\w,./:-]+$/.test(text)) return text;
  if (isSafe(text)) return `'${text.replaceAll("'", "'\\''")}'`;
  const spell = (char: string): string => Buffer.from(char).toString('hex').replace(/../g, '\\x$&');
  return `$'${text.replace(/['\\]/g, '\\$&').replace(UNSAFE, spell)}'`;
}

/** A menu item reads best by its name, unless that could be taken for another item, an index or a list of settings. */
function readable({ type, menu = [], value }: Control): ControlValue {
  const name = (type === 'MENU' && menu.find(({ index }) => index === value)?.name) || '';
  const namesakes = menu.filter((item) => item.name.toLowerCase() === name.toLowerCase());
  const isClear = name !== '' && namesakes.length === 1 && isSafe(name) && !/^(-?\d+|0x[\da-f]+)$|=/i.test(name);
  return isClear ? name : (value as ControlValue);
}

function openingOf({ path }: Camera, isVirtual: boolean): { imports: string[]; call: string } {
  if (!isVirtual)
    return { imports: ["import { open, prepareCamera } from 'v4l2-ffi';"], call: `open(${stringLiteral(path)})` };
  return {
    imports: ["import { prepareCamera } from 'v4l2-ffi';", "import { openVirtual } from 'v4l2-ffi/virtual';"],
    call: `openVirtual(${path === 'virtual' ? '' : stringLiteral(path)})`,
  };
}

/** The program, and the command, that bring a camera to where it is now. */
export async function codeOf(camera: Camera, opened: OpenCamera, mode: ModeChoice | undefined): Promise<Code> {
  const { device, sensor, inputs, input } = opened;
  const { source } = opened.controls;
  // What is worth saving is what may be written back: no button, and nothing that would move the camera.
  const { controls: saved } = await source.save();
  const settings = (await source.list()).flatMap((control, _, all) => {
    const { id, key, flags, value } = control;
    const ownsKey = all.find((other) => other.key === key) === control;
    const isSaved = Object.hasOwn(saved, id) || (ownsKey && Object.hasOwn(saved, key));
    if (!isSaved || value === null || flags.includes('INACTIVE')) return [];
    return [{ control, key: ownsKey && /^[a-z]\w*$/.test(key) ? key : String(id), value: readable(control) }];
  });

  const { imports, call } = openingOf(camera, device.virtual);
  const wanted = { ...mode, input: inputs.length > 1 ? input : null, sensor: camera.sensor };
  const options = Object.entries(wanted).flatMap(([name, value]) =>
    value === undefined || value === null ? [] : `${name}: ${literal(value)}`,
  );
  const entries = settings.map(({ key, value }) => `    ${key}: ${literal(value)},`);
  // It has no types and no `await using`, so it is also JavaScript that Node 20 runs.
  const typescript = [
    ...imports,
    ...(sensor ? ["import { openSubdevice } from 'v4l2-ffi/media';"] : []),
    '',
    `const camera = await ${call}; // ${stringLiteral(camera.name)}`,
    ...(sensor ? [`const sensor = await openSubdevice(${stringLiteral(sensor.path)});`] : []),
    'try {',
    `  const ready = await prepareCamera(camera${options.length > 0 ? `, { ${options.join(', ')} }` : ''});`,
    ...(entries.length > 0 ? [`  await ${sensor ? 'sensor' : 'camera'}.controls.set({`, ...entries, '  });'] : []),
    '  const frame = await ready.snapshot(); // or ready.frames()',
    '  console.log(frame.pixelFormat, frame.width, frame.height);',
    '} finally {',
    ...(sensor ? ['  await sensor.close();'] : []),
    '  await camera.close();',
    '}',
  ];

  // `v4l2 set` tells a file from a key by its dot or slash, and from an option by its first character.
  const { path } = sensor ?? camera;
  const operand = path === 'virtual' || /^[./]/.test(path) ? path : `./${path}`;
  const pairs = settings.map(({ control, key, value }) => `${key}=${shellWord(valueText(value, control))}`);
  return {
    typescript: typescript.join('\n'),
    shell: pairs.length > 0 ? `v4l2 set ${shellWord(operand)} ${pairs.join(' ')}` : '',
  };
}
