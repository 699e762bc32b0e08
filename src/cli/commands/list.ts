import { listDevices } from '../../index.js';
import { type Command, checkOperands, jsonFlag } from '../command.js';
import { bold, dim, printJson, printLines, type Text, table, tell, warning } from '../terminal.js';

export const list: Command = {
  usage: 'list',
  summary: 'Show every node with its kind and name',
  flags: jsonFlag,
  async run(operands, flags) {
    checkOperands(operands, 0);
    const devices = await listDevices();
    if (flags.json) return printJson(devices);
    if (devices.length === 0) return tell('No V4L2 devices were found. `v4l2 info virtual` shows a simulated one.');
    const rows = devices.flatMap(({ path, kind, name, links, capability, error }): Text[][] => [
      [bold(path), kind, name, dim(capability ? `${capability.driver}, ${capability.busInfo}` : '')],
      ...links.map((link) => ['', dim(link)]),
      ...(error ? [['', warning(error.message)]] : []),
    ]);
    printLines(table(rows));
  },
};
