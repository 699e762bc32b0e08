import { createReadStream } from 'node:fs';
import { type Command, jsonFlag, UsageError } from '../command.js';
import { withControls } from '../media/subdevice.js';
import { deviceAndFile } from '../operands.js';
import { causeOf } from '../output/target.js';
import { counted, printJson, tell } from '../terminal.js';

/** The library refuses more, so an endless input need not be read further. */
const MOST_BYTES = 8 * 2 ** 20;

/** As bytes, since the library tells the encoding from them. */
async function readSettings(path: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
      chunks.push(chunk);
      length += chunk.length;
      if (length > MOST_BYTES) break;
    }
  } catch (error) {
    throw new Error(`cannot read ${path}: ${causeOf(error)}`);
  }
  return Buffer.concat(chunks);
}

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
