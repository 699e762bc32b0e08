// Values of controls as people type them, in the command and in the preview.
import type { Control, ControlInput, ControlValue } from './model.js';

/** A value as `v4l2 set` reads it back. */
export function valueText(value: ControlValue | null, control?: Control): string {
  if (value === null) return '';
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value)) return value.map((element) => valueText(element, control)).join(',');
  if (typeof value === 'object') {
    const corner = 'left' in value ? [value.left, value.top].map((at) => (at < 0 ? at : `+${at}`)).join('') : '';
    return `${value.width}x${value.height}${corner}`;
  }
  return control?.type === 'BITMASK' ? `0x${value.toString(16)}` : String(value);
}

/** `640x360+10+20`, or `(10,20)/640x360` as `v4l2-ctl` writes it. */
const RECTANGLES = [
  /^(?<width>\d+)x(?<height>\d+)(?<left>[+-]\d+)(?<top>[+-]\d+)$/,
  /^\((?<left>-?\d+), ?(?<top>-?\d+)\)\/(?<width>\d+)x(?<height>\d+)$/,
];

function parseRectangle(text: string, key: string): ControlInput {
  const { left, top, width, height } = RECTANGLES.map((form) => form.exec(text)?.groups).find(Boolean) ?? {};
  if (!width) throw new RangeError(`${key} takes a size, left and top like 640x360+10+20, not '${text}'`);
  return { left: Number(left), top: Number(top), width: Number(width), height: Number(height) };
}

/** Other text is passed on as it is. The library takes words, and refuses the rest with the control's range. */
function parseElement(typed: string, { key, type, menu }: Control): ControlInput {
  if (type === 'STRING') return typed;
  const text = typed.trim();
  if (type === 'RECT') return parseRectangle(text, key);
  const [, width, height] = (type === 'AREA' && /^(\d+)x(\d+)$/.exec(text)) || [];
  if (width) return { width: Number(width), height: Number(height) };
  if (type === 'BOOLEAN' || type === 'BUTTON' || !/^(-?\d+(\.\d+)?|0x[0-9a-f]+)$/i.test(text)) return text;
  // The items of an integer menu are named by numbers too. An index comes first.
  if (menu && !menu.some(({ index }) => index === Number(text))) return text;
  return type === 'INTEGER64' && !text.includes('.') ? BigInt(text) : Number(text);
}

/** The reverse of `valueText`. It throws a `RangeError` for bytes or a rectangle that it cannot read. */
export function parseValue(text: string, control: Control): ControlInput {
  if (control.value instanceof Uint8Array) {
    if (/^([0-9a-f]{2})+$/i.test(text)) return Buffer.from(text, 'hex');
    throw new RangeError(`${control.key} takes bytes in hex, not '${text}'`);
  }
  // Earlier versions printed a rectangle as bytes.
  if (control.type === 'RECT' && /^([0-9a-f]{32})+$/i.test(text)) return Buffer.from(text, 'hex');
  return control.dimensions.length > 0
    ? text.split(/,(?![^(]*\))/).map((part) => parseElement(part, control))
    : parseElement(text, control);
}
