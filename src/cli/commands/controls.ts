import { valueText } from '../../device/controls/value-text.js';
import type { Control } from '../../index.js';
import { type Command, jsonFlag } from '../command.js';
import { labelledValue } from '../control-text.js';
import { withControls } from '../media/subdevice.js';
import { onlyDevice } from '../operands.js';
import { bold, dim, printJson, printLines, type Text, table, tell, warning, wrapped } from '../terminal.js';

const MAX_VALUE_WIDTH = 28;
const SHOWN_FLAGS = ['READ_ONLY', 'WRITE_ONLY', 'INACTIVE', 'VOLATILE', 'GRABBED'];

function rangeText({ type, minimum, maximum, step, dimensions, menu, limits, default: initial }: Control): string {
  const shape = dimensions.map((length) => `[${length}]`).join('');
  if (type === 'BOOLEAN') return `${shape}boolean, default ${Boolean(initial)}`;
  if (type === 'BITMASK') return `${shape}bits 0x${maximum.toString(16)}, default 0x${initial.toString(16)}`;
  if (type === 'STRING') return `${shape}text of ${minimum} to ${maximum} bytes`;
  if (limits) {
    const [least, most] = [limits.minimum, limits.maximum].map(({ width, height }) => `${width}x${height}`);
    return `${shape}${type.toLowerCase()} of ${least} to ${most}, default ${valueText(limits.default)}`;
  }
  if (menu) return `${shape}menu, default ${initial}`;
  if (!/^(INTEGER|U\d)/.test(type)) return shape + (type.startsWith('0x') ? `type ${type}` : type.toLowerCase());
  return `${shape && `${shape} `}${minimum} to ${maximum}${step > 1 ? ` by ${step}` : ''}, default ${initial}`;
}

function rowsOf(control: Control): Text[][] {
  const { key, value, error, flags, menu = [] } = control;
  const text = typeof value === 'string' ? `"${valueText(value)}"` : labelledValue(value, control);
  const shown = text.length > MAX_VALUE_WIDTH ? `${text.slice(0, MAX_VALUE_WIDTH - 3)}...` : text;
  const notes = flags.filter((flag) => SHOWN_FLAGS.includes(flag)).map((flag) => flag.toLowerCase().replace('_', '-'));
  const items = wrapped(
    menu.map(({ index, name }) => `${index}: ${name}`),
    56,
  );
  return [
    [`  ${key}`, error ? warning(error.code) : shown, dim([rangeText(control), ...notes].join(', '))],
    ...items.map((line) => ['', '', dim(`  ${line}`)]),
  ];
}

export const controls: Command = {
  usage: 'controls [device]',
  summary: 'Show every control with its value and range',
  flags: jsonFlag,
  async run(operands, flags) {
    const name = onlyDevice(operands, flags);
    await withControls(name, async (device) => {
      const all = await device.controls.list();
      if (flags.json) return printJson(all);
      if (all.length === 0) return tell('The device has no controls.');
      const rows = all.flatMap((control, at): Text[][] => {
        const startsGroup = control.group !== (all[at - 1]?.group ?? '');
        const heading = startsGroup ? [...(at > 0 ? [['']] : []), [bold(control.group)]] : [];
        return [...heading, ...rowsOf(control)];
      });
      printLines(table(rows));
    });
  },
};
