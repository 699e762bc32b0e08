import { valueText } from '../../device/controls/value-text.js';
import type { ControlValue } from '../../index.js';
import { type Command, jsonFlag, UsageError } from '../command.js';
import { keysOf } from '../control-text.js';
import { withControls } from '../media/subdevice.js';
import { deviceAndKeys } from '../operands.js';
import { printJson, printLines, table } from '../terminal.js';

export const get: Command = {
  usage: 'get [device] key...',
  summary: 'Print the values of controls',
  flags: jsonFlag,
  async run(operands, flags) {
    const [name, rest] = deviceAndKeys(operands, flags);
    const keys = keysOf(rest);
    if (keys.length === 0) throw new UsageError('name a control, such as brightness');
    await withControls(name, async (device) => {
      const values = new Map<string, ControlValue>();
      for (const key of keys) values.set(key, await device.controls.get(key));
      if (flags.json) return printJson(Object.fromEntries(values));
      // One value stands alone, for a script to read.
      printLines(table([...values].map(([key, value]) => [(keys.length > 1 ? `${key}=` : '') + valueText(value)])));
    });
  },
};
