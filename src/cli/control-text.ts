import type { Control, ControlInput, ControlValue } from '../index.js';
import { UsageError } from './command.js';
import { printLines, table } from './terminal.js';

/** A value as `v4l2 set` reads it back. */
export function valueText(value: ControlValue | null, control?: Control): string {
  if (value === null) return '';
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value)) return value.map((element) => valueText(element, control)).join(',');
  if (typeof value === 'object') return `${value.width}x${value.height}`;
  return control?.type === 'BITMASK' ? `0x${value.toString(16)}` : String(value);
}

/** A value with the name of its menu item, if it has one. */
export function labelledValue(value: ControlValue | null, control?: Control): string {
  const item = control?.menu?.find(({ index }) => index === value);
  return item ? `${item.index} (${item.name})` : valueText(value, control);
}

/** Other text is passed on as it is. The library takes words, and refuses the rest with the control's range. */
function parseElement(typed: string, { type, menu }: Control): ControlInput {
  if (type === 'STRING') return typed;
  const text = typed.trim();
  const [, width, height] = (type === 'AREA' && /^(\d+)x(\d+)$/.exec(text)) || [];
  if (width) return { width: Number(width), height: Number(height) };
  if (type === 'BOOLEAN' || type === 'BUTTON' || !/^(-?\d+(\.\d+)?|0x[0-9a-f]+)$/i.test(text)) return text;
  // The items of an integer menu are named by numbers too. An index comes first.
  if (menu && !menu.some(({ index }) => index === Number(text))) return text;
  return type === 'INTEGER64' && !text.includes('.') ? BigInt(text) : Number(text);
}

export function parseValue(text: string, control: Control): ControlInput {
  if (control.value instanceof Uint8Array) {
    if (/^([0-9a-f]{2})+$/i.test(text)) return Buffer.from(text, 'hex');
    throw new UsageError(`${control.key} takes bytes in hex, not '${text}'`);
  }
  return control.dimensions.length > 0
    ? text.split(',').map((part) => parseElement(part, control))
    : parseElement(text, control);
}

/** Keys given apart or with commas between them. */
export function keysOf(operands: readonly string[]): string[] {
  return operands.flatMap((operand) => operand.split(',').map((key) => key.trim())).filter(Boolean);
}

/** Prints what the driver stored, as `key=value`. */
export function printStored(
  stored: Record<string, ControlValue | null>,
  controlOf: (key: string) => Control | undefined,
): void {
  const lines = Object.entries(stored).map(([key, value]) =>
    value === null ? `${key} sent` : `${key}=${labelledValue(value, controlOf(key))}`,
  );
  printLines(table(lines.map((line) => [line])));
}
