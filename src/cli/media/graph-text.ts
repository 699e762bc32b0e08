// A media graph for a terminal, and for Graphviz.

import { printable } from '../../index.js';
import type { BusFormat, Entity, Link, LinkEnd, MediaInfo, Pad } from '../../media/index.js';
import { bold, dim, type Text, table } from '../terminal.js';

/** A pad with what it is set to: a bus format, or the format of a node. Null where that cannot be read. */
export interface ShownPad extends Pad {
  format: BusFormat | { width: number; height: number; pixelFormat: string } | null;
}

export interface ShownEntity extends Entity {
  pads: ShownPad[];
}

export interface ShownGraph extends MediaInfo {
  path: string;
  entities: ShownEntity[];
  links: Link[];
}

const isSink = ({ flags }: Pad): boolean => flags.includes('SINK');
const isAt = (end: LinkEnd, { name }: Entity, { index }: Pad): boolean => end.entity === name && end.pad === index;

function formatText({ format }: ShownPad): string {
  if (!format) return '';
  return `${'code' in format ? format.code : format.pixelFormat.trimEnd()} ${format.width}x${format.height}`;
}

function linkCell({ source, sink, flags }: Link, isInput: boolean): Text {
  const { entity, pad } = isInput ? source : sink;
  const text = `${isInput ? '<-' : '->'} "${entity}":${pad}`;
  if (!flags.includes('ENABLED')) return dim(`${text} (disabled)`);
  return flags.includes('IMMUTABLE') ? `${text} (immutable)` : text;
}

function padRows({ links }: ShownGraph, entity: Entity, pad: ShownPad): Text[][] {
  const isInput = isSink(pad);
  const [first = '', ...rest] = links
    .filter((link) => isAt(isInput ? link.sink : link.source, entity, pad))
    .map((link) => linkCell(link, isInput));
  return [
    [`${pad.index} ${isInput ? 'sink' : 'source'}`, formatText(pad), first],
    ...rest.map((cell) => ['', '', cell]),
  ];
}

export function graphLines(graph: ShownGraph): string[] {
  const rows = graph.entities.map((entity) => entity.pads.flatMap((pad) => padRows(graph, entity, pad)));
  // One table, so that the pads of all entities line up.
  const padLines = table(rows.flat(), '  ');
  const entityLines = graph.entities.flatMap(({ name, function: role, path }, at) => [
    '',
    ...table([[bold(name), ...(path ? [path] : []), dim(role.toLowerCase())]]),
    ...padLines.splice(0, rows[at]?.length),
  ]);
  const origin = [graph.driver, graph.busInfo].filter(Boolean).join(', ');
  return [...table([[bold(graph.model), graph.path, dim(origin)]]), ...entityLines];
}

/** Inside a record's label these characters are syntax, and `&` starts an entity of HTML. */
function dotText(text: string): string {
  return printable(text)
    .replace(/[\\"{}|<>]/g, '\\$&')
    .replaceAll('&', '&amp;');
}

function dotNode({ id, name, path, pads }: ShownEntity): string {
  const port = (pad: ShownPad): string => `<p${pad.index}> ${dotText(`${pad.index} ${formatText(pad)}`.trimEnd())}`;
  const side = (own: ShownPad[]): string[] => (own.length > 0 ? [`{${own.map(port).join(' | ')}}`] : []);
  const title = [name, ...(path ? [path] : [])].map(dotText).join('\\n');
  const fields = [...side(pads.filter(isSink)), title, ...side(pads.filter((pad) => !isSink(pad)))];
  return `  e${id} [label="{${fields.join(' | ')}}"];`;
}

export function dotLines({ entities, links }: ShownGraph): string[] {
  // Where two entities share a name, it is the one that has such a pad.
  const port = (end: LinkEnd, isInput: boolean): string => {
    const entity = entities.find((each) => each.pads.some((pad) => isAt(end, each, pad) && isSink(pad) === isInput));
    return `e${entity?.id}:p${end.pad}`;
  };
  const edges = links.map(({ source, sink, flags }) => {
    const style = !flags.includes('ENABLED') ? 'dashed' : flags.includes('IMMUTABLE') ? 'bold' : 'solid';
    return `  ${port(source, false)} -> ${port(sink, true)} [style=${style}];`;
  });
  return ['digraph media {', '  node [shape=Mrecord];', ...entities.map(dotNode), ...edges, '}'];
}
