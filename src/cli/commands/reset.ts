import { type Command, jsonFlag, UsageError } from '../command.js';
import { keysOf, printStored } from '../control-text.js';
import { withControls } from '../media/subdevice.js';
import { deviceAndKeys } from '../operands.js';
import { printJson, tell } from '../terminal.js';

export const reset: Command = {
  usage: 'reset [device] [key...]',
  summary: 'Put controls back to their defaults: those named, or all',
  flags: jsonFlag,
  async run(operands, flags) {
    const [name, rest] = deviceAndKeys(operands, flags);
    const keys = keysOf(rest);
    // A script's empty variable must not reset everything.
    if (keys.length === 0 && rest.length > 0) throw new UsageError('a key is empty');
    await withControls(name, async ({ controls }) => {
      const stored = await controls.reset(keys.length > 0 ? keys : undefined);
      if (flags.json) return printJson(stored);
      if (Object.keys(stored).length === 0) return tell('The device has no control to reset.');
      const all = await controls.list();
      printStored(stored, (key) => all.find((control) => control.key === key));
    });
  },
};
