import { printable } from '../index.js';

const styles = { bold: 1, dim: 2, yellow: 33 };

/** A cell of a table, or a line. Its text may come from a device, so it is escaped when it is drawn. */
export type Text = string | { readonly text: string; readonly style: keyof typeof styles };

export const bold = (text: string): Text => ({ text, style: 'bold' });
export const dim = (text: string): Text => ({ text, style: 'dim' });
export const warning = (text: string): Text => ({ text, style: 'yellow' });

function draw(cell: Text): string {
  if (typeof cell === 'string') return printable(cell);
  const hasColour = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return hasColour && cell.text ? `\x1b[${styles[cell.style]}m${printable(cell.text)}\x1b[0m` : printable(cell.text);
}

function columnsOf(cell: Text): number {
  const text = printable(typeof cell === 'string' ? cell : cell.text).replace(/\p{Mark}/gu, '');
  const wide = text.match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu) ?? [];
  return [...text].length + wide.length;
}

/** Lines with their cells in columns. The last cell of a row does not widen its column. */
export function table(rows: readonly (readonly Text[])[], indent = ''): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [at, cell] of row.slice(0, -1).entries()) widths[at] = Math.max(widths[at] ?? 0, columnsOf(cell));
  }
  const pad = (cell: Text, at: number): string =>
    draw(cell) + ' '.repeat(Math.max(0, (widths[at] ?? 0) - columnsOf(cell)));
  return rows.map((row) => (indent + row.map(pad).join('  ')).trimEnd());
}

/** Joins items with commas into lines of about `width` characters. */
export function wrapped(items: readonly string[], width = 80): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + item.length + 2 <= width) lines[lines.length - 1] = `${last}, ${item}`;
    else lines.push(item);
  }
  return lines;
}

export function printLines(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

function jsonForm(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  return value instanceof Error ? { ...value, message: value.message } : value;
}

const jsonEscape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Pure ASCII, which survives any terminal, shell or mail program. */
export function jsonText(value: unknown, indent = 2): string {
  return JSON.stringify(value, jsonForm, indent).replace(/[\x7f-\uffff]/g, jsonEscape);
}

export function printJson(value: unknown, indent?: number): void {
  printLines([jsonText(value, indent)]);
}

/** Such as `1 frame` and `2 frames`. */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Says something to the person, apart from the output. */
export function tell(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

let isAbandoned = false;

/** Gives up on a reader of standard output that has stalled. */
export function abandonOutput(): void {
  isAbandoned = true;
}

/** Node cannot close standard output, and would wait for ever to finish an abandoned write. */
export function exitIfAbandoned(): void {
  if (isAbandoned) process.exit();
}
