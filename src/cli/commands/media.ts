import { open, V4L2Error } from '../../index.js';
import { type Entity, listMedia, type Media, openMedia } from '../../media/index.js';
import { type Command, jsonFlag, UsageError } from '../command.js';
import { dotLines, graphLines, type ShownEntity, type ShownPad } from '../media/graph-text.js';
import { nodePath, onlyDevice } from '../operands.js';
import { printJson, printLines, tell } from '../terminal.js';

/** A node that is closed to us, or a pad that has no format, still has its place in the graph. */
function orNothing<T>(call: Promise<T>): Promise<T | null> {
  return call.catch((error) => {
    if (error instanceof V4L2Error && error.code !== 'ENODEV') return null;
    throw error;
  });
}

async function nodeFormats(path: string): Promise<ShownPad['format'][]> {
  const device = await open(path);
  const { width, height, pixelFormat } = await device.getFormat().finally(() => device.close());
  return [{ width, height, pixelFormat }];
}

async function padFormats(media: Media, { id, pads }: Entity): Promise<ShownPad['format'][]> {
  const subdevice = await media.subdevice(id);
  return Promise.all(pads.map(({ index }) => orNothing(subdevice.getFormat(index)))).finally(() => subdevice.close());
}

async function withFormats(media: Media, entity: Entity): Promise<ShownEntity> {
  const { path, pads } = entity;
  let formats: ShownPad['format'][] | null = null;
  if (path?.includes('v4l-subdev')) formats = await orNothing(padFormats(media, entity));
  else if (path && entity.function === 'IO_V4L' && pads.length > 0) formats = await orNothing(nodeFormats(path));
  return { ...entity, pads: pads.map((pad) => ({ ...pad, format: formats?.[pad.index] ?? null })) };
}

export const media: Command = {
  usage: 'media [device]',
  summary: 'Show the graph of a media device, or the one that a node is in',
  flags: { ...jsonFlag, dot: { help: 'print it for Graphviz' } },
  async run(operands, flags) {
    if (flags.json && flags.dot) throw new UsageError('choose one of --json and --dot');
    const name = onlyDevice(operands, flags);
    const device = await openMedia(name && nodePath(name));
    try {
      const { entities, links } = await device.topology();
      const graph = { path: device.path, ...device.info, entities: [] as ShownEntity[], links };
      for (const entity of entities) graph.entities.push(await withFormats(device, entity));
      if (flags.json) return printJson(graph);
      printLines(flags.dot ? dotLines(graph) : graphLines(graph));
      const others = name === undefined ? (await listMedia()).filter(({ path }) => path !== device.path) : [];
      if (others.length > 0)
        tell(`Other media devices: ${others.map(({ path, model }) => `${path} (${model})`).join(', ')}`);
    } finally {
      await device.close();
    }
  },
};
