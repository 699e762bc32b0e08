import { isStandardOutput, saveFile } from '../../record/index.js';
import { type Command, interruption, UsageError } from '../command.js';
import { withControls } from '../media/subdevice.js';
import { deviceAndFile } from '../operands.js';
import { checkOutput, saveOptions } from '../output.js';
import { counted, jsonText, tell } from '../terminal.js';

export const save: Command = {
  usage: 'save [device] FILE',
  summary: 'Save the values of the controls, as JSON',
  flags: { output: { short: 'o', value: 'FILE', help: 'the file, in place of the argument; - is standard output' } },
  async run(operands, flags) {
    const [name, path] = deviceAndFile(operands, flags);
    if (path === undefined) throw new UsageError('name a file, such as settings.json, or - for standard output');
    await checkOutput(path);
    await withControls(name, async ({ controls }) => {
      const saved = await controls.save();
      await saveFile(path, Buffer.from(`${jsonText(saved)}\n`), saveOptions(path, interruption()));
      if (!isStandardOutput(path)) tell(`Saved ${counted(Object.keys(saved.controls).length, 'control')} to ${path}`);
    });
  },
};
