import { selectInput } from '../../index.js';
import { cameraFlags } from '../camera.js';
import { type Command, jsonFlag } from '../command.js';
import { withDevice } from '../device.js';
import { onlyDevice } from '../operands.js';
import { ratesText, sizeText } from '../summary.js';
import { printJson, printLines, table, tell } from '../terminal.js';

export const modes: Command = {
  usage: 'modes [device]',
  summary: 'Show every format and size, with its rates',
  flags: { input: cameraFlags.input, ...jsonFlag },
  async run(operands, flags) {
    await withDevice(onlyDevice(operands, flags), async (device) => {
      if (typeof flags.input === 'string') await selectInput(device, flags.input);
      const all = await device.modes();
      if (flags.json) return printJson(all);
      if (all.length === 0) return tell('This node has no video modes. `v4l2 list` shows the kind of each node.');
      printLines(table(all.map((mode) => [mode.pixelFormat, sizeText(mode), ratesText(mode.rates)])));
    });
  },
};
