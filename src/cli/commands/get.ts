import type { ControlValue } from '../../index.js';
import { type Command, jsonFlag, UsageError } from '../command.js';
import { valueText } from '../control-text.js';
import { namesDevice, withDevice } from '../device.js';
import { printJson, printLines, table } from '../terminal.js';

export const get: Command = {
  usage: 'get [device] key...',
  summary: 'Print the values of controls',
  flags: jsonFlag,
  async run(operands, flags) {
    const name = namesDevice(operands[0]) ? operands.shift() : undefined;
    if (operands.length === 0) throw new UsageError('name a control, such as brightness');
    await withDevice(name, async (device) => {
      const values = new Map<string, ControlValue>();
      for (const key of operands) values.set(key, await device.controls.get(key));
      if (flags.json) return printJson(Object.fromEntries(values));
      // One value stands alone, for a script to read.
      printLines(table([...values].map(([key, value]) => [(operands.length > 1 ? `${key}=` : '') + valueText(value)])));
    });
  },
};
