import { abortSignal, checkOptions } from '../../model/arguments.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import { walkControls } from '../controls/walk.js';
import { listInputs } from '../signals/inputs.js';
import type { EventHub } from './event-hub.js';
import { type DeviceEvent, eventNumbers, type Topic } from './event-types.js';
import type { Subscription } from './inbox.js';

/** Options of `events()`. */
export interface EventOptions<Type extends DeviceEvent['type'] = DeviceEvent['type']> {
  /** Each must be one that the driver sends. The default is whichever it sends of CTRL, SOURCE_CHANGE, EOS and FRAME_SYNC. */
  types?: readonly Type[];
  signal?: AbortSignal;
}

const DEFAULT_TYPES = ['CTRL', 'SOURCE_CHANGE', 'EOS', 'FRAME_SYNC'] as const;

async function topicsOf(channel: Channel, type: DeviceEvent['type']): Promise<Topic[]> {
  if (type === 'CTRL') return (await walkControls(channel)).map((control) => ({ type, id: control.id, control }));
  // A source change is sent for one input, and a node without inputs counts as input 0.
  const inputs = type === 'SOURCE_CHANGE' ? await listInputs(channel) : [];
  return (inputs.length > 0 ? inputs : [{ index: 0 }]).map(({ index }) => ({ type, id: index }));
}

export function subscribeToEvents(channel: Channel, hub: EventHub, options: EventOptions): Subscription<DeviceEvent> {
  checkOptions(options, 'The options', ['types', 'signal']);
  const { types = DEFAULT_TYPES } = options;
  if (!Array.isArray(types) || types.length === 0 || !types.every((type) => Object.hasOwn(eventNumbers, type))) {
    throw new TypeError(`types must list some of ${Object.keys(eventNumbers).join(', ')}, not ${show(types)}`);
  }
  const wanted: DeviceEvent['type'][] = [...types];
  const choose = async (): Promise<Topic[]> => {
    const topics: Topic[] = [];
    for (const type of wanted) topics.push(...(await topicsOf(channel, type)));
    return topics;
  };
  return hub.subscribe(choose, options.types ? wanted : [], abortSignal(options.signal));
}
