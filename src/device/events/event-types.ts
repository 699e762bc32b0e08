import { fields, type PictureFormat } from '../../model/format.js';
import type { Decoded } from '../../schema/index.js';
import { type NameOf, namesOf } from '../../uapi/names.js';
import * as uapi from '../../uapi/videodev2/events.js';
import { type Control, type ControlValue, controlFlags, controlTypes } from '../controls/model.js';
import { scalarValue } from '../controls/values.js';

const controlChanges = namesOf(uapi, 'V4L2_EVENT_CTRL_CH_');
const sourceChanges = namesOf(uapi, 'V4L2_EVENT_SRC_CH_');

/** What every event has. */
export interface EventStamp {
  /** The driver's count of events on this open device. */
  sequence: number;
  /** In nanoseconds, on the clock of `process.hrtime.bigint()`. */
  timestamp: bigint;
}

/** A control changed, through this device or any other program. Quick changes to one control may merge. */
export interface ControlEvent extends EventStamp, Pick<Control, 'id' | 'key' | 'flags'> {
  type: 'CTRL';
  changes: NameOf<typeof controlChanges>[];
  /** Null for a string, an array or a struct, which an event has no room for: ask with `controls.get`. */
  value: ControlValue | null;
  minimum: number;
  maximum: number;
  step: number;
  default: number;
}

/** Something that a device reports unasked. */
export type DeviceEvent =
  | ControlEvent
  | (EventStamp &
      (
        | { type: 'SOURCE_CHANGE'; input: number; changes: NameOf<typeof sourceChanges>[] }
        | { type: 'EOS' }
        | { type: 'FRAME_SYNC'; frameSequence: number }
        | { type: 'VSYNC'; field: PictureFormat['field'] }
        | { type: 'MOTION_DET'; frameSequence: number | null; regionMask: number }
      ));

export const eventNumbers: Readonly<Record<DeviceEvent['type'], number>> = {
  CTRL: uapi.V4L2_EVENT_CTRL,
  SOURCE_CHANGE: uapi.V4L2_EVENT_SOURCE_CHANGE,
  EOS: uapi.V4L2_EVENT_EOS,
  FRAME_SYNC: uapi.V4L2_EVENT_FRAME_SYNC,
  VSYNC: uapi.V4L2_EVENT_VSYNC,
  MOTION_DET: uapi.V4L2_EVENT_MOTION_DET,
};

/** One subscription in the kernel. */
export interface Topic {
  readonly type: DeviceEvent['type'];
  readonly id: number;
  readonly control?: Control;
}

export function decodeEvent(
  { u, id, sequence, timestamp: time }: Decoded<typeof uapi.v4l2_event>,
  { type, control }: Topic,
): DeviceEvent {
  const stamp = { sequence, timestamp: time.tv_sec * 1_000_000_000n + time.tv_nsec };
  switch (type) {
    case 'CTRL': {
      const { changes, minimum, maximum, step } = u.ctrl;
      const flags = controlFlags.flags(u.ctrl.flags);
      const hasValue = !flags.includes('HAS_PAYLOAD') && !flags.includes('WRITE_ONLY');
      const value = hasValue ? scalarValue(controlTypes.name(u.ctrl.type), u.ctrl) : null;
      const range = { minimum, maximum, step, default: u.ctrl.default_value };
      return {
        type,
        id,
        key: control?.key ?? '',
        changes: controlChanges.flags(changes),
        value,
        flags,
        ...range,
        ...stamp,
      };
    }
    case 'SOURCE_CHANGE':
      return { type, input: id, changes: sourceChanges.flags(u.src_change.changes), ...stamp };
    case 'EOS':
      return { type, ...stamp };
    case 'FRAME_SYNC':
      return { type, frameSequence: u.frame_sync.frame_sequence, ...stamp };
    case 'VSYNC':
      return { type, field: fields.name(u.vsync.field), ...stamp };
    case 'MOTION_DET': {
      const { flags, frame_sequence, region_mask } = u.motion_det;
      const frameSequence = flags & uapi.V4L2_EVENT_MD_FL_HAVE_FRAME_SEQ ? frame_sequence : null;
      return { type, frameSequence, regionMask: region_mask, ...stamp };
    }
  }
}
