import * as raw from '../../../src/raw.js';
import { edited, twin } from '../support/devices.js';

export const keysOf = (controls) => controls.map(({ key }) => key);

export const withControls = (...controls) =>
  twin(edited('c920', (description) => description.controls.push(...controls)));

/** Gives a list that grows by `[id, value]` for each control that the driver takes. */
export function recordWrites(camera) {
  const writes = [];
  camera.tamper(raw.VIDIOC_S_EXT_CTRLS, ({ controls }) => writes.push(...controls.map(({ id, value }) => [id, value])));
  return writes;
}

/** Has the driver answer `code` to every write that includes one control. */
export function refuseWrites(camera, id, code) {
  camera.intercept(raw.VIDIOC_S_EXT_CTRLS, ({ read, pass }) =>
    read().controls.some((control) => control.id === id) ? code : pass(),
  );
}
