import { type SelectionTarget, selectionTargets } from '../../device/formats/selection.js';
import { decodeTimings, encodeTimings } from '../../device/signals/dv-timings.js';
import { EDID_BLOCK } from '../../device/signals/edid.js';
import { audioModes, subchannels, tunerCapabilities, tunerTypes, unitOf } from '../../device/signals/tuner.js';
import type { Rectangle } from '../../model/size.js';
import * as ioctls from '../../uapi/videodev2/ioctls.js';
import type { Model } from '../description/model.js';
import { type Answers, clamp, refuse } from './answers.js';

/** What capture cards add. Each setting is stored and given back, and changes neither the format nor the picture. */
export function answerSignals(answers: Answers, model: Model, checkIdle: () => void): void {
  if (model.standard !== null || model.standards.length > 0) answerStandards(answers, model, checkIdle);
  if (model.currentDvTimings || model.dvTimings.length > 0) answerTimings(answers, model, checkIdle);
  if (model.edid) answerEdid(answers, model);
  if (model.tuners.length > 0) answerTuners(answers, model);
  answerSelection(answers, model.selection);
}

function answerStandards(answers: Answers, model: Model, checkIdle: () => void): void {
  answers.on(ioctls.VIDIOC_ENUMSTD, ({ index }) => {
    const { id, name, timePerFrame, lines } = model.standards[index] ?? refuse('EINVAL');
    return { index, id, name, frameperiod: timePerFrame, framelines: lines };
  });
  answers.on(ioctls.VIDIOC_G_STD, () => model.standard ?? refuse('ENODATA'));
  answers.on(ioctls.VIDIOC_QUERYSTD, () => model.standard ?? 0n);
  answers.on(ioctls.VIDIOC_S_STD, (wanted) => {
    const standard = wanted & model.standards.reduce((all, { id }) => all | id, 0n) || refuse('EINVAL');
    if (standard !== model.standard) checkIdle();
    model.standard = standard;
  });
}

function answerTimings(answers: Answers, model: Model, checkIdle: () => void): void {
  answers.on(ioctls.VIDIOC_ENUM_DV_TIMINGS, ({ index }) => ({
    index,
    timings: encodeTimings(model.dvTimings[index] ?? refuse('EINVAL')),
  }));
  answers.on(ioctls.VIDIOC_G_DV_TIMINGS, () => encodeTimings(model.currentDvTimings ?? refuse('ENODATA')));
  answers.on(ioctls.VIDIOC_QUERY_DV_TIMINGS, () => encodeTimings(model.currentDvTimings ?? refuse('ENOLINK')));
  answers.on(ioctls.VIDIOC_S_DV_TIMINGS, (timings) => {
    checkIdle();
    model.currentDvTimings = decodeTimings(timings);
  });
}

function answerEdid(answers: Answers, model: Model): void {
  answers.on(ioctls.VIDIOC_G_EDID, ({ pad, start_block, blocks, edid }) => {
    const stored = model.edid ?? new Uint8Array();
    if (blocks === 0 && start_block === 0) return { pad, blocks: stored.length / EDID_BLOCK };
    const part = stored.subarray(start_block * EDID_BLOCK, (start_block + blocks) * EDID_BLOCK);
    if (part.length === 0) refuse(stored.length === 0 ? 'ENODATA' : 'EINVAL');
    (edid ?? refuse('EFAULT')).set(part);
    return { pad, start_block, blocks: part.length / EDID_BLOCK, edid };
  });
  answers.on(ioctls.VIDIOC_S_EDID, ({ blocks, edid }) => {
    model.edid = edid?.slice(0, blocks * EDID_BLOCK) ?? null;
  });
}

function answerTuners(answers: Answers, { tuners }: Model): void {
  const tunerAt = (index: number) => {
    const tuner = tuners[index] ?? refuse('EINVAL');
    const unit = unitOf(tuner.capabilities);
    return { tuner, unit, type: tunerTypes.value(tuner.type, 'type') };
  };
  answers.on(ioctls.VIDIOC_G_TUNER, ({ index }) => {
    const { tuner, unit, type } = tunerAt(index);
    return {
      index,
      name: tuner.name,
      type,
      capability: tunerCapabilities.bits(tuner.capabilities, 'capabilities'),
      rangelow: Math.round(tuner.minFrequency / unit),
      rangehigh: Math.round(tuner.maxFrequency / unit),
      rxsubchans: subchannels.bits(tuner.subchannels, 'subchannels'),
      audmode: audioModes.value(tuner.audioMode, 'audioMode'),
      signal: tuner.signal,
      afc: tuner.afc,
    };
  });
  answers.on(ioctls.VIDIOC_S_TUNER, ({ index, audmode }) => {
    tunerAt(index).tuner.audioMode = audioModes.name(audmode);
  });
  answers.on(ioctls.VIDIOC_G_FREQUENCY, ({ tuner: index }) => {
    const { tuner, unit, type } = tunerAt(index);
    return { tuner: index, type, frequency: Math.round((tuner.frequency ?? refuse('EINVAL')) / unit) };
  });
  answers.on(ioctls.VIDIOC_S_FREQUENCY, ({ tuner: index, frequency }) => {
    const { tuner, unit } = tunerAt(index);
    tuner.frequency = clamp(frequency * unit, tuner.minFrequency, tuner.maxFrequency);
  });
}

function answerSelection(answers: Answers, rectangles: Partial<Record<SelectionTarget, Rectangle>>): void {
  answers.on(ioctls.VIDIOC_G_SELECTION, (query) => ({
    ...query,
    r: rectangles[selectionTargets.name(query.target)] ?? refuse('EINVAL'),
  }));
  answers.on(ioctls.VIDIOC_S_SELECTION, (query) => {
    const target = selectionTargets.name(query.target);
    if (target !== 'CROP' && target !== 'COMPOSE') refuse('EINVAL');
    const bounds = (rectangles[target] && rectangles[`${target}_BOUNDS`]) ?? refuse('EINVAL');
    const width = clamp(query.r.width, 1, bounds.width);
    const height = clamp(query.r.height, 1, bounds.height);
    const left = clamp(query.r.left, bounds.left, bounds.left + bounds.width - width);
    const top = clamp(query.r.top, bounds.top, bounds.top + bounds.height - height);
    rectangles[target] = { left, top, width, height };
    return { ...query, r: rectangles[target] };
  });
}
