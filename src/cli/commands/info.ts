import { V4L2Error } from '../../index.js';
import type { Command } from '../command.js';
import { openNamed } from '../device.js';
import { onlyDevice } from '../operands.js';
import { summarise } from '../summary.js';
import { printJson, printLines, tell } from '../terminal.js';

export const info: Command = {
  usage: 'info [device]',
  summary: 'Show what a device can do',
  flags: {
    json: { help: 'print the description that a virtual device can be made from' },
    'or-virtual': { help: 'if there is no camera, describe the built-in virtual one' },
  },
  async run(operands, flags) {
    const name = onlyDevice(operands, flags);
    const device = await openNamed(name).catch((error) => {
      if (!flags['or-virtual'] || name !== undefined || !(error instanceof V4L2Error)) throw error;
      tell(error.code === 'ENOENT' ? 'No camera was found.' : `No camera could be opened: ${error.message}`);
      tell('This is the built-in virtual one.');
      return openNamed('virtual');
    });
    const description = await device.describe().finally(() => device.close());
    if (flags.json) printJson(description);
    else printLines(summarise(description));
  },
};
