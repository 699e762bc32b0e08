import type { Control, Controls } from '../../index.js';
import { type Command, jsonFlag, UsageError } from '../command.js';
import { parseOperand, printStored } from '../control-text.js';
import { withControls } from '../media/subdevice.js';
import { deviceAndKeys } from '../operands.js';
import { printJson } from '../terminal.js';

interface Setting {
  readonly control: Control;
  readonly text: string;
}

/** The comma of `a=1,b=2`, and not one between the elements of an array. */
const BEFORE_KEY = /,(?=\s*\w+\s*=)/;

async function settingsOf(operands: string[], controls: Controls): Promise<Map<string, Setting>> {
  const settings = new Map<string, Setting>();
  for (const operand of operands) {
    const pieces = operand.split(BEFORE_KEY);
    while (pieces.length > 0) {
      const key = (pieces[0]?.split('=')[0] ?? '').trim();
      const control = await controls.query(key);
      // A string may hold anything, so it runs to the end of its argument.
      const pair = pieces.splice(0, control.type === 'STRING' ? pieces.length : 1).join(',');
      if (settings.has(key)) throw new UsageError(`${key} is given twice`);
      settings.set(key, { control, text: pair.slice(pair.indexOf('=') + 1) });
    }
  }
  return settings;
}

export const set: Command = {
  usage: 'set [device] key=value...',
  summary: 'Set controls together, and print what the driver stored',
  flags: jsonFlag,
  async run(operands, flags) {
    const [name, pairs] = deviceAndKeys(operands, flags);
    const misfit = pairs.find((pair) => !/^[^=,]+=/.test(pair));
    if (misfit !== undefined) throw new UsageError(`'${misfit}' must be like brightness=128`);
    if (pairs.length === 0) throw new UsageError('give a setting, such as brightness=128');
    await withControls(name, async ({ controls }) => {
      const settings = await settingsOf(pairs, controls);
      const values = [...settings].map(([key, { control, text }]) => [key, parseOperand(text, control)] as const);
      const stored = await controls.set(Object.fromEntries(values));
      if (flags.json) printJson(stored);
      else printStored(stored, (key) => settings.get(key)?.control);
    });
  },
};
