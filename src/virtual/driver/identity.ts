import { capabilityFlags } from '../../device/capability.js';
import { audioCapabilities, audioInputModes } from '../../device/signals/audio.js';
import {
  inputCapabilities,
  inputStatuses,
  inputTypes,
  outputCapabilities,
  outputTypes,
} from '../../device/signals/inputs.js';
import type { Request, Type } from '../../schema/index.js';
import * as ioctls from '../../uapi/videodev2/ioctls.js';
import type { Model } from '../description/model.js';
import { type Answers, refuse } from './answers.js';

/** Who the device is, and its connectors. */
export function answerIdentity(answers: Answers, model: Model, checkIdle: () => void): void {
  answers.on(ioctls.VIDIOC_QUERYCAP, () => {
    const { driver, card, busInfo, version, capabilities, deviceCaps } = model.capability;
    return {
      driver,
      card,
      bus_info: busInfo,
      version: version.split('.').reduce((packed, part) => packed * 256 + Number(part), 0),
      capabilities: capabilityFlags.bits(capabilities, 'capabilities'),
      device_caps: capabilities.includes('DEVICE_CAPS') ? capabilityFlags.bits(deviceCaps, 'deviceCaps') : 0,
    };
  });

  const answerChoice = (key: 'input' | 'output', get: Request<Type<number>>, set: Request<Type<number>>): void => {
    if (model[key] === null) return;
    answers.on(get, () => model[key] ?? 0);
    answers.on(set, (index) => {
      if (index === model[key]) return index;
      if (!model[`${key}s`][index]) refuse('EINVAL');
      checkIdle();
      model[key] = index;
      return index;
    });
  };
  answerChoice('input', ioctls.VIDIOC_G_INPUT, ioctls.VIDIOC_S_INPUT);
  answerChoice('output', ioctls.VIDIOC_G_OUTPUT, ioctls.VIDIOC_S_OUTPUT);

  answers.on(ioctls.VIDIOC_ENUMINPUT, ({ index }) => {
    const input = model.inputs[index] ?? refuse('EINVAL');
    return {
      ...input,
      index,
      type: inputTypes.value(input.type, 'type'),
      status: inputStatuses.bits(input.status, 'status'),
      capabilities: inputCapabilities.bits(input.capabilities, 'capabilities'),
    };
  });
  answers.on(ioctls.VIDIOC_ENUMOUTPUT, ({ index }) => {
    const output = model.outputs[index] ?? refuse('EINVAL');
    const capabilities = outputCapabilities.bits(output.capabilities, 'capabilities');
    return { ...output, index, type: outputTypes.value(output.type, 'type'), capabilities };
  });

  if (model.audioInputs.length === 0) return;
  const audioAt = (index: number) => {
    const { name, capabilities, mode } = model.audioInputs[index] ?? refuse('EINVAL');
    return {
      index,
      name,
      capability: audioCapabilities.bits(capabilities, 'capabilities'),
      mode: audioInputModes.bits(mode, 'mode'),
    };
  };
  answers.on(ioctls.VIDIOC_ENUMAUDIO, ({ index }) => audioAt(index));
  answers.on(ioctls.VIDIOC_G_AUDIO, () => audioAt(model.audioInput ?? refuse('EINVAL')));
  answers.on(ioctls.VIDIOC_S_AUDIO, ({ index }) => {
    model.audioInput = audioAt(index).index;
  });
}
