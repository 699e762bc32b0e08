import * as raw from '../../../../src/raw.js';
import { Answers, refuse } from '../../../../src/virtual/driver/answers.js';
import { answerControls } from './controls.js';
import { type Engine, INPUT, newQueue, OUTPUT } from './engine.js';

const { V4L2_BUF_FLAG_LAST: LAST } = raw;
const PACKET_BYTES = 1 << 14;

function answerFormats(answers: Answers, engine: Engine, device) {
  const on = answers.on.bind(answers);
  let codec = 'H264';
  const describe = ({ type }) => {
    const isRaw = type === engine.rawType;
    if (isRaw && engine.kind === 'decoder' && !engine.size) refuse('EINVAL');
    const { stride, sizes, ...size } = isRaw ? engine.rawFormat() : { stride: 0, sizes: [PACKET_BYTES] };
    const plane_fmt = sizes.map((sizeimage) => ({ sizeimage, bytesperline: stride }));
    const pixelformat = raw.fourcc(isRaw ? engine.pixelFormat : codec);
    return { type, fmt: { pix_mp: { ...size, pixelformat, plane_fmt, num_planes: sizes.length, field: 1 } } };
  };
  on(raw.VIDIOC_ENUM_FMT, ({ index, type }) => {
    const { rawFormats = ['NV12', 'NM12'], codedFormats = ['H264'] } = engine.traits;
    const code = (type === engine.rawType ? rawFormats : codedFormats)[index] ?? refuse('EINVAL');
    const pieces = engine.traits.claimsPieces ? raw.V4L2_FMT_FLAG_CONTINUOUS_BYTESTREAM : 0;
    return {
      index,
      type,
      pixelformat: raw.fourcc(code),
      flags: /^N.12$/.test(code) ? 0 : raw.V4L2_FMT_FLAG_COMPRESSED | pieces,
    };
  });
  on(raw.VIDIOC_G_FMT, describe);
  on(raw.VIDIOC_S_FMT, ({ type, fmt: { pix_mp } }) => {
    const { isStreaming } = engine.queues[INPUT];
    if (engine.queues[type].buffers.length > 0 || (engine.traits.isShy && isStreaming)) refuse('EBUSY');
    if (type !== engine.rawType) {
      engine.pixelFormat = engine.traits.prefersTiles ? 'VM12' : 'NV12';
      engine.codedFormatsSet++;
      codec = raw.fourccName(pix_mp.pixelformat);
      engine.size = engine.traits.toldSize && { width: pix_mp.width || 32, height: pix_mp.height || 32 };
      return;
    }
    engine.pixelFormat = raw.fourccName(pix_mp.pixelformat);
    if (engine.kind === 'encoder') engine.size = { width: pix_mp.width, height: pix_mp.height };
    engine.crop = engine.rawFormat();
  });
  on(raw.VIDIOC_S_SELECTION, ({ r }) => {
    engine.crop = r;
  });
  on(raw.VIDIOC_G_SELECTION, () => {
    const { border, isTenBit } = engine.traits;
    return {
      r:
        isTenBit && engine.crop
          ? { width: engine.crop.width, height: engine.crop.height }
          : { ...engine.size, left: border, top: border },
    };
  });
  on(raw.VIDIOC_S_PARM, ({ type, parm }) => {
    if (type === (engine.traits.takesRateOnCodedQueue ? OUTPUT : INPUT))
      device.period = (parm.output ?? parm.capture).timeperframe;
    else if (type === OUTPUT) refuse('EINVAL');
  });
}

function answerBuffers(answers: Answers, engine: Engine, device) {
  const on = answers.on.bind(answers);
  on(raw.VIDIOC_REQBUFS, ({ type, count, memory }) => {
    if (memory !== raw.V4L2_MEMORY_MMAP && !engine.traits.refusesEachDmabuf) refuse('EINVAL');
    const sizes = type === engine.rawType ? engine.rawFormat().sizes : [PACKET_BYTES];
    const planes = () => sizes.map((size) => new Uint8Array(size).fill(0xee));
    engine.queues[type].buffers = Array.from({ length: count }, (_, index) => ({ index, planes: planes() }));
  });
  on(raw.VIDIOC_QUERYBUF, (buffer) => {
    buffer.m.planes.fill({});
    for (const [at, { length }] of engine.queues[buffer.type].buffers[buffer.index].planes.entries()) {
      buffer.m.planes[at] = { length, m: { mem_offset: buffer.type * 1e4 + buffer.index * 10 + at } };
    }
    return { ...buffer, m: { planes: buffer.m.planes } };
  });
  on(raw.VIDIOC_QBUF, ({ type, index, memory, timestamp, m }) => {
    if (memory !== raw.V4L2_MEMORY_MMAP) refuse('EFAULT');
    const queue = engine.queues[type];
    const buffer = queue.buffers[index];
    if (queue.waiting.includes(buffer) || queue.done.includes(buffer)) refuse('EINVAL');
    queue.waiting.push(
      Object.assign(buffer, { timestamp, flags: 0, offset: 0, used: m.planes.map((each) => each.bytesused) }),
    );
  });
  on(raw.VIDIOC_DQBUF, ({ type, memory, m }) => {
    const queue = engine.queues[type];
    if (!queue.isStreaming) refuse('EINVAL');
    // Hardware goes on working while the event loop is busy.
    if (queue.done.length === 0 && engine.work()) device.wake();
    if (queue.isSpent) refuse('EPIPE');
    const { index, flags, timestamp, used, offset } = queue.done.shift() ?? refuse('EAGAIN');
    queue.isSpent = (flags & LAST) !== 0;
    for (const at of m.planes.keys()) m.planes[at] = { bytesused: used[at], data_offset: offset };
    return { type, memory, index, flags, timestamp, m: { planes: m.planes } };
  });
  on(raw.VIDIOC_STREAMON, (type) => {
    if (type === INPUT && engine.controls.get(raw.V4L2_CID_MPEG_VIDEO_H264_LEVEL) < engine.traits.leastLevel)
      refuse('ESRCH');
    engine.queues[type].isStreaming = true;
    if (type === INPUT) device.starts.push(engine.queues[type].waiting.length);
  });
  on(raw.VIDIOC_STREAMOFF, (type) => {
    engine.isDead ||= engine.traits.runsOnce && engine.queues[type].isStreaming && engine.kind === 'encoder';
    Object.assign(engine.queues[type], { ...newQueue(), buffers: engine.queues[type].buffers });
    engine.state = 'running';
    engine.isDraining = false;
    engine.results = [];
    if (type === INPUT) engine.frames = 0;
  });
}

function answerCommands(answers: Answers, engine: Engine) {
  const on = answers.on.bind(answers);
  on(raw.VIDIOC_QUERYCAP, () => ({ driver: 'simulated', capabilities: raw.V4L2_CAP_VIDEO_M2M_MPLANE }));
  on(raw.VIDIOC_SUBSCRIBE_EVENT, ({ type }) => void engine.subscribed.add(type));
  on(raw.VIDIOC_UNSUBSCRIBE_EVENT, ({ type }) => {
    engine.subscribed.delete(type);
    engine.events = engine.events.filter((each) => each !== type);
  });
  on(raw.VIDIOC_DQEVENT, () => ({ type: engine.events.shift() ?? refuse('ENOENT'), pending: engine.events.length }));
  if (engine.traits.end === 'none') return;
  on(engine.kind === 'encoder' ? raw.VIDIOC_ENCODER_CMD : raw.VIDIOC_DECODER_CMD, () => {
    if (engine.isDraining) refuse('EBUSY');
    // As the specification has it, too early a command does nothing.
    engine.isDraining = engine.queues[INPUT].isStreaming && engine.queues[OUTPUT].isStreaming;
    if (engine.traits.hasEarlyEos) engine.raise(raw.V4L2_EVENT_EOS);
  });
}

/** The ioctls of one open file. */
export function answersFor(engine: Engine, device) {
  const answers = new Answers();
  answerFormats(answers, engine, device);
  answerBuffers(answers, engine, device);
  answerCommands(answers, engine);
  answerControls(answers, engine.controls, engine.traits);
  return answers;
}
