import { once } from 'node:events';
import { cameraFlags } from '../camera.js';
import { type Command, interruption, numberFlag, UsageError } from '../command.js';
import { withDevice } from '../device.js';
import { onlyDevice } from '../operands.js';
import { printLines, tell } from '../terminal.js';

const MAX_PORT = 65535;

export const preview: Command = {
  usage: 'preview [device]',
  summary: 'See the camera and tune it in a browser',
  flags: {
    port: { short: 'p', value: 'N', help: 'the port to listen on; the default is a free one' },
    host: { value: 'ADDRESS', help: 'the address to listen on; the default is 127.0.0.1' },
    sensor: cameraFlags.sensor,
  },
  async run(operands, flags) {
    const name = onlyDevice(operands, flags);
    const port = numberFlag(flags, 'port', 0, true) ?? 0;
    if (port > MAX_PORT) throw new UsageError(`--port must be at most ${MAX_PORT}, not ${port}`);
    const host = (flags.host as string | undefined)?.replace(/^\[(.*)\]$/, '$1');
    // Node would take an empty one for every interface.
    if (host === '') throw new UsageError('--host must be an address, such as 127.0.0.1');
    const signal = interruption();
    const interrupted = once(signal, 'abort');
    const { startPreview } = await import('../../preview/server.js');
    await withDevice(name, async (device) => {
      const server = await startPreview(device, { name, host, port, sensor: flags.sensor as string | undefined });
      printLines([server.url]);
      tell('Open that address in a browser. Whoever has it can see and set the camera. Ctrl-C stops.');
      if (!server.isLocal) tell('It is not encrypted. On a network that you do not trust, use an SSH tunnel instead.');
      await interrupted;
      await server.close();
    });
  },
};
