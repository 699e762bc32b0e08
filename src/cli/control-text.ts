import { parseValue, valueText } from '../device/controls/value-text.js';
import type { Control, ControlInput, ControlValue } from '../index.js';
import { UsageError } from './command.js';
import { printLines, table } from './terminal.js';

/** A value with the name of its menu item, if it has one. */
export function labelledValue(value: ControlValue | null, control?: Control): string {
  const item = control?.menu?.find(({ index }) => index === value);
  return item ? `${item.index} (${item.name})` : valueText(value, control);
}

/** A value from the command line. */
export function parseOperand(text: string, control: Control): ControlInput {
  try {
    return parseValue(text, control);
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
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
