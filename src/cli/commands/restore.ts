import { type Command, jsonFlag, UsageError } from '../command.js';
import { withControls } from '../media/subdevice.js';
import { deviceAndFile } from '../operands.js';
import { readSettings } from '../settings-file.js';
import { counted, printJson, tell } from '../terminal.js';

export const restore: Command = {
  usage: 'restore [device] FILE',
  summary: 'Set the controls from a saved file; - is standard input',
  flags: jsonFlag,
  async run(operands, flags) {
    const [name, path] = deviceAndFile(operands, flags);
    if (!path) throw new UsageError('name a file from `v4l2 save`, or - for standard input');
    const bytes = await readSettings(path);
    await withControls(name, async ({ controls }) => {
      const { restored, skipped } = await controls.restore(bytes);
      if (flags.json) printJson({ restored, skipped });
      else for (const { key, reason } of skipped) tell(`Skipped ${key}: ${reason}`);
      if (restored.length === 0 && skipped.length > 0) throw new Error(`nothing in ${path} could be restored`);
      if (!flags.json) tell(`Restored ${counted(restored.length, 'control')}`);
    });
  },
};
