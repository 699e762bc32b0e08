import * as raw from '../../../../src/raw.js';
import { type Answers, refuse } from '../../../../src/virtual/driver/answers.js';
import type { Traits } from './traits.js';

const { V4L2_CID_MPEG_VIDEO_FORCE_KEY_FRAME: FORCE } = raw;
const { V4L2_CID_MPEG_VIDEO_H264_LEVEL: H264_LEVEL, V4L2_CID_MPEG_VIDEO_HEVC_LEVEL: HEVC_LEVEL } = raw;
const NAMES = { [H264_LEVEL]: 'H264 Level', [HEVC_LEVEL]: 'HEVC Level' };

/** The controls of a newly opened file, in the order of their ids. */
export function defaultControls({ cannotForce, levels }: Traits) {
  const controls = new Map([
    [raw.V4L2_CID_MPEG_VIDEO_GOP_SIZE, 1000],
    [raw.V4L2_CID_MPEG_VIDEO_BITRATE, 1],
    [raw.V4L2_CID_MPEG_VIDEO_FRAME_RC_ENABLE, 0],
  ]);
  if (!cannotForce) controls.set(FORCE, 0);
  if (levels) controls.set(H264_LEVEL, levels[0]).set(HEVC_LEVEL, levels[0]);
  return controls;
}

export function answerControls(answers: Answers, controls: Map<number, number>, { levels, leastBuffers }: Traits) {
  const query = ({ id: asked }) => {
    const bare = asked & raw.V4L2_CTRL_ID_MASK;
    const id = [...controls.keys()].find((each) => (asked === bare ? each === bare : each > bare)) ?? refuse('EINVAL');
    if (id in NAMES)
      return { id, name: NAMES[id], type: raw.V4L2_CTRL_TYPE_MENU, maximum: Math.max(...levels), step: 1 };
    const flags = id === FORCE ? raw.V4L2_CTRL_FLAG_WRITE_ONLY : 0;
    return { id, type: raw.V4L2_CTRL_TYPE_INTEGER, maximum: 1e8, step: 1, flags };
  };
  answers.on(raw.VIDIOC_QUERYCTRL, query);
  answers.on(raw.VIDIOC_QUERY_EXT_CTRL, (asked) => ({ ...query(asked), elems: 1 }));
  answers.on(raw.VIDIOC_QUERYMENU, ({ id, index }) =>
    levels.includes(index) ? { id, index, name: `item ${index}` } : refuse('EINVAL'),
  );
  answers.on(raw.VIDIOC_G_CTRL, ({ id }) => ({ id, value: leastBuffers ?? refuse('EINVAL') }));
  answers.on(
    raw.VIDIOC_S_CTRL,
    ({ id, value }) => void (controls.has(id) ? controls.set(id, value) : refuse('EINVAL')),
  );
  answers.on(raw.VIDIOC_G_EXT_CTRLS, (asked) => ({
    ...asked,
    controls: asked.controls.map(({ id }) => ({ id, value: controls.get(id) ?? refuse('EINVAL') })),
  }));
  answers.on(raw.VIDIOC_TRY_EXT_CTRLS, () => {});
  answers.on(raw.VIDIOC_S_EXT_CTRLS, (asked) => {
    for (const { id, value } of asked.controls) controls.set(id, value);
  });
}
