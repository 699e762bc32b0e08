import type { Control, Controls } from '../../index.js';
import { type Command, jsonFlag, UsageError } from '../command.js';
import { parseValue, printStored } from '../control-text.js';
import { withControls } from '../media/subdevice.js';
import { deviceAndKeys } from '../operands.js';
import { printJson } from '../terminal.js';

interface Setting {
  readonly control: Control;
  text: string;
}

/** The comma of `a=1,b=2`, and not one between the elements of an array. */
const BEFORE_KEY = /,(?=\s*\w+\s*=)/;

async function settingsOf(operands: string[], controls: Controls): Promise<Map<string, Setting>> {
  const settings = new Map<string, Setting>();
  for (const operand of operands) {
    let last: Setting | undefined;
    for (const piece of operand.split(BEFORE_KEY)) {
      const key = piece.slice(0, piece.indexOf('=')).trim();
      try {
        last = { control: await controls.query(key), text: piece.slice(piece.indexOf('=') + 1) };
      } catch (error) {
        // A string may hold commas and equals signs of its own, so only the key of a control ends it.
        if (last?.control.type !== 'STRING') throw error;
        last.text += `,${piece}`;
        continue;
      }
      if (settings.has(key)) throw new UsageError(`${key} is given twice`);
      settings.set(key, last);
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
      const values = [...settings].map(([key, { control, text }]) => [key, parseValue(text, control)] as const);
      const stored = await controls.set(Object.fromEntries(values));
      if (flags.json) printJson(stored);
      else printStored(stored, (key) => settings.get(key)?.control);
    });
  },
};
