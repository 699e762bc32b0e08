import { toJson } from '../../model/json.js';
import type { Size } from '../../model/size.js';
import type { Channel } from '../../sys/channel.js';
import { orNull } from '../../sys/errors/error.js';
import { fourcc } from '../../uapi/videodev2/fourcc.js';
import { VIDIOC_G_INPUT, VIDIOC_G_OUTPUT } from '../../uapi/videodev2/ioctls.js';
import { bufferTypesOf, isVideo, queryCapability } from '../capability.js';
import { listControls } from '../controls/controls.js';
import { NOTHING_THERE } from '../enumerate.js';
import { getFormat } from '../formats/format.js';
import { type FormatInfo, listFormats, listFrameIntervals, listFrameSizes } from '../formats/format-list.js';
import { getParams } from '../formats/params.js';
import { getSelection } from '../formats/selection.js';
import { getAudioInput, listAudioInputs } from '../signals/audio.js';
import { getTimings, listTimings } from '../signals/dv-timings.js';
import { getEdid } from '../signals/edid.js';
import { listInputs, listOutputs } from '../signals/inputs.js';
import { getStandard, listStandards } from '../signals/standards.js';
import { getFrequency, listTuners } from '../signals/tuner.js';
import { type DescribedFormat, type DeviceDescription, FORMAT_VERSION } from './description.js';

const TARGETS = [
  'CROP',
  'CROP_DEFAULT',
  'CROP_BOUNDS',
  'NATIVE_SIZE',
  'COMPOSE',
  'COMPOSE_DEFAULT',
  'COMPOSE_BOUNDS',
  'COMPOSE_PADDED',
] as const;

const ifAny = <T>(call: Promise<T>): Promise<T | null> => orNull(call, ...NOTHING_THERE);

/** The results that exist, asked for one at a time. */
async function gather<T, R>(items: readonly T[], ask: (item: T) => Promise<R | null>): Promise<R[]> {
  const results: R[] = [];
  for (const item of items) {
    const result = await ifAny(ask(item));
    if (result !== null) results.push(result);
  }
  return results;
}

async function describeFormat(channel: Channel, info: FormatInfo): Promise<DescribedFormat> {
  const code = fourcc(info.pixelFormat);
  const sizes = await listFrameSizes(channel, code);
  if (sizes.type !== 'DISCRETE') {
    return { ...info, frameSizes: { ...sizes, frameIntervals: await listFrameIntervals(channel, code, sizes.max) } };
  }
  const withIntervals = async (size: Size) => ({
    ...size,
    frameIntervals: await listFrameIntervals(channel, code, size),
  });
  return { ...info, frameSizes: { type: 'DISCRETE', sizes: await gather(sizes.sizes, withIntervals) } };
}

/** Only asks: it selects no input and tries no format, so it is safe beside another program's stream. */
export async function describe(channel: Channel, virtual: boolean): Promise<DeviceDescription> {
  const capability = await queryCapability(channel);
  const types = bufferTypesOf(capability);
  const formats = (await gather(types, (type) => listFormats(channel, type))).flat();
  const video = types.find(isVideo);
  const rectangles = await gather(TARGETS, async (target) => {
    const rectangle = video ? await getSelection(channel, video, target) : null;
    return rectangle && ([target, rectangle] as const);
  });
  return {
    formatVersion: FORMAT_VERSION,
    path: channel.handle.path,
    virtual,
    capability,
    inputs: toJson(await listInputs(channel)),
    input: await ifAny(channel.call(VIDIOC_G_INPUT)),
    outputs: toJson(await listOutputs(channel)),
    output: await ifAny(channel.call(VIDIOC_G_OUTPUT)),
    formats: await gather(formats, (info) => describeFormat(channel, info)),
    currentFormats: await gather(types, (type) => getFormat(channel, type)),
    streamParams: await gather(types, (type) => getParams(channel, type)),
    controls: (await listControls(channel)).map(({ error, ...control }) => ({
      ...toJson(control),
      ...(error && { error: error.code }),
    })),
    standards: toJson(await listStandards(channel)),
    standard: toJson(await ifAny(getStandard(channel))),
    dvTimings: toJson(await listTimings(channel)),
    currentDvTimings: toJson(await ifAny(getTimings(channel))),
    edid: toJson(await getEdid(channel)),
    selection: Object.fromEntries(rectangles),
    tuners: await gather(await listTuners(channel), async (tuner) => ({
      ...tuner,
      frequency: await ifAny(getFrequency(channel, tuner)),
    })),
    audioInputs: await listAudioInputs(channel),
    audioInput: await getAudioInput(channel),
  };
}
