import type { Device } from '../device/device.js';
import { printable } from '../sys/errors/error.js';
import { named } from './named.js';
import { checkInput } from './options.js';

/**
 * Selects an input as a person names it: by its index, its name in any case, or a part of the name that only it has.
 * Unlike `setInput()` it leaves the present input alone, since selecting one resets the format on some cards.
 *
 * @returns Whether the input changed.
 * @throws A `RangeError` that lists the inputs, if none or several match.
 */
export async function selectInput(device: Device, input: number | string): Promise<boolean> {
  const text = String(checkInput(input));
  const inputs = await device.inputs();
  const [found, rival] = /^\d+$/.test(text)
    ? inputs.filter(({ index }) => index === Number(text))
    : named(inputs, ({ name }) => name, text);
  if (!found || rival) {
    const choices = inputs.map(({ index, name }) => `${index} (${name})`).join(', ') || 'none';
    const fault = rival ? 'several inputs match' : 'there is no input';
    throw new RangeError(printable(`${fault} '${text}'; the device has ${choices}`));
  }
  if (found.index === (await device.getInput())) return false;
  await device.setInput(found.index);
  return true;
}
