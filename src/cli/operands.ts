// Tells the device apart from a command's other arguments. It may be the first of them, or `--device`.
import { checkOperands, type Flags, UsageError } from './command.js';

const NODE = String.raw`(video|vbi|radio|swradio|v4l-touch|v4l-subdev|media)\d+`;
/** Three digits hold every node's number, and no control's. */
const SHORT_NAME = new RegExp(String.raw`^(\d{1,3}|${NODE})$`);
const FULL_NAME = new RegExp(`^/dev/(${NODE}$|v4l/)`);

/** `0` and `video0` as `/dev/video0`. Any other name stays as it is. */
export function nodePath(name: string): string {
  if (!SHORT_NAME.test(name)) return name;
  return /^\d/.test(name) ? `/dev/video${Number(name)}` : `/dev/${name}`;
}

const isNode = (operand: string): boolean => operand === 'virtual' || FULL_NAME.test(nodePath(operand));

function flagged({ device }: Flags): string | undefined {
  if (device === '') throw new UsageError('--device is empty');
  return device as string | undefined;
}

/** The device of a command that has no other argument. */
export function onlyDevice(operands: string[], flags: Flags): string | undefined {
  checkOperands(operands, flags.device === undefined ? 1 : 0);
  return flagged(flags) ?? operands[0];
}

/** The device, and the keys or settings that follow it. No key has a slash or a dot. */
export function deviceAndKeys(operands: string[], flags: Flags): [string | undefined, string[]] {
  const [first = '', ...rest] = operands;
  const isDevice = flags.device === undefined && !first.includes('=') && (isNode(first) || /[/\\.]/.test(first));
  return isDevice ? [first, rest] : [flagged(flags), operands];
}

/** The device, and the file that comes last or as `--output`. A lone node is the device, and is never written to. */
export function deviceAndFile(operands: string[], flags: Flags): [string | undefined, string | undefined] {
  const last = operands.at(-1);
  if (flags.output !== undefined || last === undefined || isNode(last)) {
    return [onlyDevice(operands, flags), flags.output as string | undefined];
  }
  checkOperands(operands, flags.device === undefined ? 2 : 1);
  return [onlyDevice(operands.slice(0, -1), flags), last];
}
