import type { Control } from '../../index.js';
import { type Command, jsonFlag, UsageError } from '../command.js';
import { labelledValue, parseValue } from '../control-text.js';
import { namesDevice, withDevice } from '../device.js';
import { printJson, printLines, table } from '../terminal.js';

export const set: Command = {
  usage: 'set [device] key=value...',
  summary: 'Set controls together, and print what the driver stored',
  flags: jsonFlag,
  async run(operands, flags) {
    const name = namesDevice(operands[0]) ? operands.shift() : undefined;
    const pairs = operands.map((operand) => {
      const [, key, text = ''] = /^([^=]+)=(.*)$/s.exec(operand) ?? [];
      if (!key) throw new UsageError(`'${operand}' must be like brightness=128`);
      return { key, text };
    });
    if (pairs.length === 0) throw new UsageError('give a setting, such as brightness=128');
    await withDevice(name, async (device) => {
      const controls = new Map<string, Control>();
      for (const { key } of pairs) {
        if (controls.has(key)) throw new UsageError(`${key} is given twice`);
        controls.set(key, await device.controls.query(key));
      }
      const settings = pairs.map(({ key, text }) => [key, parseValue(text, controls.get(key) as Control)] as const);
      const stored = await device.controls.set(Object.fromEntries(settings));
      if (flags.json) return printJson(stored);
      const lines = Object.entries(stored).map(([key, value]) =>
        value === null ? `${key} sent` : `${key}=${labelledValue(value, controls.get(key))}`,
      );
      printLines(table(lines.map((line) => [line])));
    });
  },
};
