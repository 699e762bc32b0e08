import { valueText } from '../../device/controls/value-text.js';
import { type DeviceEvent, watchDevices } from '../../index.js';
import { type Command, interruption, UsageError, untilAborted } from '../command.js';
import { withControls } from '../media/subdevice.js';
import { onlyDevice } from '../operands.js';
import { bold, dim, printJson, printLines, type Text, table, tell, warning } from '../terminal.js';

function eventCells(event: DeviceEvent): Text[] {
  if (event.type === 'CTRL') {
    const { key, value, changes, flags, minimum, maximum } = event;
    const notes = [
      ...(changes.includes('FLAGS') ? [flags.includes('INACTIVE') ? 'inactive' : 'active'] : []),
      ...(changes.includes('RANGE') ? [`${minimum} to ${maximum}`] : []),
    ];
    return [value === null ? `${key} changed` : `${key}=${valueText(value)}`, dim(notes.join(', '))];
  }
  if (event.type === 'SOURCE_CHANGE') return [`the source of input ${event.input} changed`];
  return [event.type === 'EOS' ? 'the stream ended' : event.type.toLowerCase()];
}

async function watchNodes(signal: AbortSignal, isJson: boolean): Promise<void> {
  const changes = watchDevices({ signal });
  await changes.ready;
  tell('Watching for devices. Ctrl-C stops.');
  for await (const change of changes) {
    const { path, kind, name, error } = change.device;
    if (isJson) printJson(change, 0);
    else printLines(table([[change.type.padEnd(6), bold(path), kind, name, warning(error?.message ?? '')]]));
  }
}

export const watch: Command = {
  usage: 'watch [device]',
  summary: 'Print changes to controls and signals as they happen',
  flags: {
    devices: { help: 'print nodes as they come and go instead' },
    json: { help: 'print a line of JSON for each' },
  },
  async run(operands, flags) {
    const name = onlyDevice(operands, flags);
    if (flags.devices && name !== undefined) throw new UsageError('--devices watches every node, so name none');
    const signal = interruption();
    if (flags.devices) return untilAborted(signal, () => watchNodes(signal, flags.json === true));
    await untilAborted(signal, () =>
      withControls(name, async (device) => {
        const events = device.events({ signal });
        await events.ready;
        tell(`Watching ${device.path}. Ctrl-C stops.`);
        for await (const event of events) {
          if (flags.json) printJson(event, 0);
          // A line for every frame would bury the rest.
          else if (event.type !== 'FRAME_SYNC') printLines(table([eventCells(event)]));
        }
      }),
    );
  },
};
