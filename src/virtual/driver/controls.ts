import { isDeepStrictEqual } from 'node:util';
import { type Governor, governors } from '../../device/controls/automatic.js';
import type { ControlValue } from '../../device/controls/model.js';
import { hasQuirk } from '../../model/quirks.js';
import type { Decoded, Encodable } from '../../schema/index.js';
import {
  V4L2_CTRL_FLAG_NEXT_CTRL,
  V4L2_CTRL_ID_MASK,
  V4L2_CTRL_WHICH_DEF_VAL,
  V4L2_CTRL_WHICH_MAX_VAL,
  V4L2_CTRL_WHICH_MIN_VAL,
  type v4l2_ext_control,
  type v4l2_ext_controls,
} from '../../uapi/videodev2/controls.js';
import { V4L2_EVENT_CTRL, V4L2_EVENT_CTRL_CH_FLAGS, V4L2_EVENT_CTRL_CH_VALUE } from '../../uapi/videodev2/events.js';
import * as ioctls from '../../uapi/videodev2/ioctls.js';
import { V4L2_CTRL_ID2WHICH } from '../../uapi/videodev2/macros.js';
import { type ControlModel, controlModel } from '../description/control-model.js';
import type { Model } from '../description/model.js';
import { type Answers, type File, Refusal, refuse } from './answers.js';
import { boundOf, defaultOf, eventOf, queryOf, valueToGive, valueToStore } from './control-state.js';
import type { Events } from './events.js';

type Batch = Decoded<typeof v4l2_ext_controls>;
type Raw = Decoded<typeof v4l2_ext_control>;

/** The controls by id in rising order, with the heading that the kernel puts before each class. */
function withHeadings(controls: ControlModel[]): Map<number, ControlModel> {
  const headings = controls
    .filter(({ group }) => group !== '')
    .map(({ id, group }) => ({
      id: V4L2_CTRL_ID2WHICH(id) + 1,
      name: group,
      type: 'CTRL_CLASS',
      flags: ['READ_ONLY', 'WRITE_ONLY'],
    }))
    .map((heading) => controlModel(heading, 'group'));
  return new Map([...headings, ...controls].sort((a, b) => a.id - b.id).map((control) => [control.id, control]));
}

/** The first of the controls, which are in rising order, whose id is above `id`. */
function firstAbove(sorted: readonly ControlModel[], id: number): ControlModel | undefined {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] as ControlModel).id > id) high = middle;
    else low = middle + 1;
  }
  return sorted[low];
}

export function answerControls(answers: Answers, model: Model, events: Events): void {
  if (model.controls.length === 0) return;
  const controls = withHeadings(model.controls);
  const sorted = [...controls.values()];
  const governable = model.controls.filter(({ id }) => governors.has(id));
  // A struct without limits has no default in a description, so the value that it starts with stands in.
  const structs = model.controls.filter(({ type, limits }) => (type === 'AREA' || type === 'RECT') && !limits);
  const firstValues = new Map(structs.map((each) => [each, each.value]));
  const initial = (control: ControlModel): ControlValue => firstValues.get(control) ?? defaultOf(control);
  const isUsb = hasQuirk(model.capability, 'isUsbWebcam');
  // To uvcvideo, every mode but the wholly manual one is automatic.
  const frees = (governor: Governor, value: ControlValue): boolean =>
    isUsb ? Number(value) === governor.manual : governor.yields(value);

  answers.on(ioctls.VIDIOC_QUERY_EXT_CTRL, ({ id: query }) => {
    const id = query & V4L2_CTRL_ID_MASK;
    const found = query & V4L2_CTRL_FLAG_NEXT_CTRL ? firstAbove(sorted, id) : controls.get(id);
    const control = found ?? refuse('EINVAL');
    // A control without a name is one that could not even be asked about.
    return control.error && control.name === '' ? refuse(control.error) : queryOf(control);
  });

  answers.on(ioctls.VIDIOC_QUERYMENU, ({ id, index }) => {
    const control = controls.get(id);
    const { name, value = 0n } = control?.menu?.find((item) => item.index === index) ?? refuse('EINVAL');
    return control?.type === 'MENU' ? { id, index, name } : { id, index, value };
  });

  /** Runs `step` on each control of a batch, and says in a refusal which one it was, or that it was none. */
  function forEach<T>(batch: Batch, namesCulprit: boolean, step: (control: ControlModel, raw: Raw) => T): T[] {
    return (batch.controls ?? []).slice(0, batch.count).map((raw, at) => {
      try {
        return step(controls.get(raw.id) ?? refuse('EINVAL'), raw);
      } catch (failure) {
        if (!(failure instanceof Refusal)) throw failure;
        throw new Refusal(failure.code, { ...batch, error_idx: namesCulprit ? at : batch.count });
      }
    });
  }

  /** The array keeps its identity, which is what sends it back into the caller's memory. */
  function giving(batch: Batch, values: Encodable<typeof v4l2_ext_control>[]): Batch {
    Object.assign(batch.controls ?? [], values);
    return batch;
  }

  function checkWrite(control: ControlModel, raw: Raw): { control: ControlModel; raw: Raw; value: ControlValue } {
    const { flags } = control;
    if (flags.includes('READ_ONLY')) refuse('EACCES');
    if (flags.includes('GRABBED')) refuse('EBUSY');
    return { control, raw, value: valueToStore(control, raw) };
  }

  /** The kernel's own framework keeps a value for later. uvcvideo refuses it, though not in a try. */
  function checkActive(batch: Batch, { id, flags }: ControlModel): void {
    const governor = governors.get(id);
    const mode = batch.controls?.findLast((raw) => raw.id === governor?.id);
    if (flags.includes('INACTIVE') || (governor && mode && !frees(governor, mode.value))) refuse('EACCES');
  }

  function announce(control: ControlModel, changes: number, cause?: File): void {
    events.send({ type: V4L2_EVENT_CTRL, id: control.id, u: { ctrl: eventOf(control, changes) } }, cause);
  }

  function store(control: ControlModel, value: ControlValue, file: File): void {
    const isNew = control.type === 'BUTTON' || !isDeepStrictEqual(value, control.value ?? initial(control));
    control.value = value;
    if (isNew) announce(control, V4L2_EVENT_CTRL_CH_VALUE, file);
    for (const governed of governable) {
      const governor = governors.get(governed.id);
      if (governor?.id !== control.id || frees(governor, value) !== governed.flags.includes('INACTIVE')) continue;
      governed.flags = frees(governor, value)
        ? governed.flags.filter((flag) => flag !== 'INACTIVE')
        : [...governed.flags, 'INACTIVE'];
      announce(governed, V4L2_EVENT_CTRL_CH_FLAGS);
    }
  }

  answers.on(ioctls.VIDIOC_G_EXT_CTRLS, (batch) => {
    forEach(batch, false, () => {});
    const values = forEach(batch, true, (control, raw) => {
      if (control.error || control.flags.includes('WRITE_ONLY')) refuse(control.error ?? 'EACCES');
      if (batch.which === V4L2_CTRL_WHICH_MIN_VAL) return valueToGive(control, boundOf(control, 'minimum'), raw);
      if (batch.which === V4L2_CTRL_WHICH_MAX_VAL) return valueToGive(control, boundOf(control, 'maximum'), raw);
      const value = batch.which === V4L2_CTRL_WHICH_DEF_VAL ? null : control.value;
      return valueToGive(control, value ?? initial(control), raw);
    });
    return giving(batch, values);
  });

  for (const request of [ioctls.VIDIOC_TRY_EXT_CTRLS, ioctls.VIDIOC_S_EXT_CTRLS]) {
    const isTry = request === ioctls.VIDIOC_TRY_EXT_CTRLS;
    answers.on(request, (batch, file) => {
      if (isUsb && !isTry) forEach(batch, false, (control) => checkActive(batch, control));
      const writes = forEach(batch, isTry, checkWrite);
      const values = writes.map(({ control, value, raw }) => valueToGive(control, value, raw));
      if (!isTry) for (const { control, value } of writes) store(control, value, file);
      return giving(batch, values);
    });
  }
}
