// A simulated board: a media device, its subdevices and its nodes, behind the same seam as the kernel.
import { deviceNumber } from '../../../src/device/graph/dev.js';
import * as raw from '../../../src/raw.js';
import { abiNamed } from '../../../src/schema/abi.js';
import { decodeWith, encodeWith } from '../../../src/schema/coding.js';
import { errnoOf } from '../../../src/sys/errors/errno.js';

const ABI = abiNamed('x64');
const REQUESTS = new Map(
  Object.entries(raw)
    .filter(([name, value]) => name.includes('IOC_') && value.type && !/SUBDEV_.*(STD|EDID|DV_TIMINGS)/.test(name))
    .map(([name, request]) => [
      raw.requestOf(request, 'x64'),
      { name: name.replace(/^(VIDIOC|MEDIA_IOC)_/, ''), request },
    ]),
);

export const code = (name) => raw[`MEDIA_BUS_FMT_${name}`];
export const busFormat = (name, width, height) => ({ code: code(name), width, height, field: raw.V4L2_FIELD_NONE });

/** Ends an answer with an error number. */
export function refuse(errno) {
  throw errnoOf(errno);
}

const entry = (list, index) => list[index] ?? refuse('EINVAL');

/**
 * `pads` is the state that it starts with: a `format` and perhaps a `crop` for each pad. `setFormat(pads, pad, format)`
 * and `setCrop(pads, pad, rectangle)` change a state as its driver would. With `echoesSize` a source pad answers with
 * the size that it was asked for, whatever it took. With `showsRoutes` it gives the `routes` of its state, which are
 * pairs of a sink pad and a source pad.
 */
function subdeviceAnswers(entity) {
  const tried = structuredClone(entity.initial);
  const stateFor = ({ which, pad }) => {
    const pads = which === raw.V4L2_SUBDEV_FORMAT_ACTIVE ? entity.state : tried;
    return pads[pad]?.format ? pads : refuse('EINVAL');
  };
  const cropOf = (call) => (call.target === raw.V4L2_SEL_TGT_CROP && stateFor(call)[call.pad].crop) || refuse('EINVAL');
  return {
    SUBDEV_G_FMT: (call) => ({ format: stateFor(call)[call.pad].format }),
    SUBDEV_S_FMT(call) {
      const { code, width, height, field } = call.format;
      entity.setFormat(stateFor(call), call.pad, { code, width, height, field }, call.which);
      const echo = entity.echoesSize && call.pad > 0 ? { width, height } : {};
      return { format: { ...stateFor(call)[call.pad].format, ...echo } };
    },
    SUBDEV_G_SELECTION: (call) => ({ r: cropOf(call) }),
    SUBDEV_S_SELECTION(call) {
      if (cropOf(call)) entity.setCrop(stateFor(call), call.pad, call.r);
      return { r: cropOf(call) };
    },
    SUBDEV_ENUM_MBUS_CODE: ({ pad, index }) => ({ code: code(entry(entity.codes?.[pad] ?? [], index)) }),
    SUBDEV_ENUM_FRAME_SIZE({ index }) {
      const [width, height] = entry(entity.sizes ?? [], index);
      return { min_width: width, max_width: width, min_height: height, max_height: height };
    },
    SUBDEV_G_ROUTING({ routes }) {
      if (!entity.showsRoutes) refuse('ENOTTY');
      const table = entity.state.routes.map(([sink_pad, source_pad]) => ({ sink_pad, source_pad, flags: 1 }));
      routes?.splice(0, routes.length, ...table.slice(0, routes.length));
      return { num_routes: table.length };
    },
    SUBDEV_S_ROUTING({ which, routes }) {
      if (which === raw.V4L2_SUBDEV_FORMAT_ACTIVE) refuse('EPERM');
      tried.routes = routes.map(({ sink_pad, source_pad }) => [sink_pad, source_pad]);
    },
    ...entity.answers,
  };
}

/** `stores` has the pixel formats of each bus code. A node without it carries metadata. */
function nodeAnswers(entity) {
  const storing = (wanted) =>
    Object.entries(entity.stores).flatMap(([name, list]) => (!wanted || code(name) === wanted ? list : []));
  const caps = entity.stores ? raw.V4L2_CAP_VIDEO_CAPTURE : raw.V4L2_CAP_META_CAPTURE;
  const chosen = ({ fmt: { pix } }) => {
    const step = entity.widthSteps?.[raw.fourccName(pix.pixelformat)] ?? 1;
    return { ...pix, width: Math.min(Math.ceil(pix.width / step) * step, entity.maxWidth ?? Infinity) };
  };
  return {
    QUERYCAP: () => ({ capabilities: caps | raw.V4L2_CAP_IO_MC }),
    REQBUFS: () => ({}),
    ENUM_FMT: ({ index, mbus_code }) => ({ pixelformat: raw.fourcc(entry(storing(mbus_code), index)) }),
    G_FMT: () => ({ fmt: { pix: entity.state } }),
    TRY_FMT: (call) => ({ fmt: { pix: chosen(call) } }),
    S_FMT(call) {
      const { width, height, pixelformat, field } = chosen(call);
      entity.state = { width, height, pixelformat, field };
      return { fmt: { pix: entity.state } };
    },
    ...entity.answers,
  };
}

function mediaAnswers({ entities, links }, answers) {
  const idOf = (name) => entities.findIndex((entity) => entity.name === name) + 1;
  const padId = (name, pad) => 1000 + idOf(name) * 20 + pad;
  const graph = () => ({
    entities: entities.map(({ name, role }, at) => ({ id: at + 1, name, function: raw[`MEDIA_ENT_F_${role}`] })),
    interfaces: entities.map(({ role }, at) => ({
      id: 100 + at,
      intf_type: role === 'IO_V4L' ? raw.MEDIA_INTF_T_V4L_VIDEO : raw.MEDIA_INTF_T_V4L_SUBDEV,
      devnode: { major: 81, minor: 250 + at },
    })),
    pads: entities.flatMap(({ name, pads }) =>
      pads.map((flags, index) => ({ id: padId(name, index), entity_id: idOf(name), flags, index })),
    ),
    links: [
      ...links.map(([from, pad, to, sink, flags]) => ({
        source_id: padId(from, pad),
        sink_id: padId(to, sink),
        flags,
      })),
      ...entities.map((_, at) => ({
        source_id: 100 + at,
        sink_id: at + 1,
        flags: raw.MEDIA_LNK_FL_INTERFACE_LINK | 3,
      })),
    ],
  });
  return {
    DEVICE_INFO: () => ({ driver: 'board' }),
    G_TOPOLOGY(call) {
      answers.beforeTopology?.(call);
      for (const [kind, items] of Object.entries(graph())) {
        if (call[`ptr_${kind}`] && items.length > call[`num_${kind}`]) refuse('ENOSPC');
        call[`ptr_${kind}`]?.splice(0, items.length, ...items);
        call[`num_${kind}`] = items.length;
      }
    },
    SETUP_LINK({ source, sink, flags }) {
      const ends = [source.entity, source.index, sink.entity, sink.index].join();
      const link = links.find(([from, pad, to, index]) => [idOf(from), pad, idOf(to), index].join() === ends);
      if (link[4] & raw.MEDIA_LNK_FL_IMMUTABLE) refuse('EINVAL');
      const hasRival = links.some(
        (other) => other !== link && other[2] === link[2] && other[3] === link[3] && other[4],
      );
      link[4] = flags && hasRival ? refuse('EBUSY') : flags;
    },
  };
}

/** A link is `[source, pad, sink, pad, flags]`. The result is a `Dev`, with the means to look at the board. */
export function simulate(graph, hooks = {}) {
  const { entities, links } = graph;
  for (const entity of entities) entity.state = structuredClone(entity.initial);
  const pathOf = ({ role }, at) => (role === 'IO_V4L' ? `/dev/video${at}` : `/dev/v4l-subdev${at}`);
  const handles = new Set();
  const named = (name) => entities.find((entity) => entity.name === name);
  let nextAddress = 0n;

  function answer(answers, number, bytes, pointees) {
    const { name, request } = REQUESTS.get(number);
    const call = decodeWith(request.type, bytes, ABI, pointees);
    try {
      const changes = (answers[name] ?? refuse('ENOTTY'))(call);
      const result = typeof call === 'object' ? { ...call, ...changes } : changes;
      bytes.set(encodeWith(request.type, result, ABI, pointees));
      return 0;
    } catch (errno) {
      if (typeof errno !== 'number') throw errno;
      return errno;
    }
  }

  return {
    handles,
    named,
    list: async (pattern) => ['/dev/media0', ...entities.map(pathOf)].filter((path) => pattern.test(path.slice(5))),
    numberOf: async (path) =>
      path.includes('media') ? 1 : deviceNumber({ major: 81, minor: 250 + +/\d+$/.exec(path) }),
    async open(path) {
      const entity = entities.find((each, at) => pathOf(each, at) === path);
      const answers = entity
        ? (entity.role === 'IO_V4L' ? nodeAnswers : subdeviceAnswers)(entity)
        : mediaAnswers(graph, hooks);
      const handle = {
        path,
        abi: { current: ABI },
        addressOf: () => ++nextAddress,
        ioctlSync: (...args) => answer(answers, ...args),
        ioctl: async (...args) => answer(answers, ...args),
        watch: (_interest, onReady) => ({
          wait: () => Object.assign(entity, { onReady }),
          rest: () => delete entity.onReady,
          close: () => delete entity.onReady,
        }),
        close: async () => handles.delete(handle),
      };
      handles.add(handle);
      return handle;
    },
    /** The links that are enabled and could be disabled. */
    enabled: () =>
      links.filter((link) => link[4] === raw.MEDIA_LNK_FL_ENABLED).map(([from, pad, to]) => `${from}:${pad} -> ${to}`),
    state: () => structuredClone([links, entities.map(({ state }) => state)]),
  };
}
