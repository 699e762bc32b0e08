// Finds what a user named in a graph. Each error lists what there is.
import { existsSync, realpathSync } from 'node:fs';
import {
  type Edge,
  type End,
  type Entity,
  edgeText,
  endText,
  type Graph,
  type Part,
  partText,
  sameEnd,
} from '../device/graph/graph.js';
import { checkOptions, integer } from '../model/arguments.js';
import { show } from '../schema/misfit.js';
import { printable } from '../sys/errors/error.js';

/** One pad of an entity. As an argument, `entity` may also be an id or the path of a node. */
export interface LinkEnd<Name = string> {
  entity: Name;
  pad: number;
}

export const listed = (items: string[]): string => items.join(', ') || 'none';

/** `what` is the kind of entity that `parts` holds. */
export function partNamed(parts: Part[], wanted: string | number, what = 'entity'): Part {
  if (typeof wanted !== 'string' && typeof wanted !== 'number') {
    throw new TypeError(`The ${what} must be given by its name, id or path, not ${show(wanted)}`);
  }
  const isPath = typeof wanted === 'string' && wanted.startsWith('/') && existsSync(wanted);
  const key = isPath ? realpathSync(wanted) : wanted;
  const found = parts.filter(({ name, id, path }) => [name, id, path].includes(key));
  if (found[0] && found.length === 1) return found[0];
  const name = printable(show(wanted));
  if (found.length > 1)
    throw new RangeError(`${name} is not unique; give one of the ids ${listed(found.map(({ id }) => `${id}`))}`);
  throw new RangeError(`There is no ${what} ${name}; the graph has ${listed(parts.map(partText))}`);
}

export function checkPad(entity: Entity | null, pad: number): number {
  integer(pad, 'pad');
  if (!entity || entity.pads[pad]) return pad;
  const pads = entity.pads.map(({ index, flags }) => `${index} (${flags.includes('SINK') ? 'sink' : 'source'})`);
  throw new RangeError(`${partText(entity)} has no pad ${pad}; it has ${listed(pads)}`);
}

/** A copy that the caller cannot change while the call waits for its turn. */
export function checkEnd(end: LinkEnd<string | number>, what: string): LinkEnd<string | number> {
  checkOptions(end, what, ['entity', 'pad']);
  return { entity: end.entity, pad: end.pad };
}

export function edgeBetween(graph: Graph, from: LinkEnd<string | number>, to: LinkEnd<string | number>): Edge {
  const endOf = ({ entity, pad }: LinkEnd<string | number>): End => {
    const part = partNamed(graph.parts, entity);
    return { part, pad: checkPad(part, pad) };
  };
  const [source, sink] = [endOf(from), endOf(to)];
  const found = graph.edges.find((edge) => sameEnd(edge.source, source) && sameEnd(edge.sink, sink));
  if (found) return found;
  const near = graph.edges.filter((edge) =>
    [edge.source, edge.sink].some((end) => sameEnd(end, source) || sameEnd(end, sink)),
  );
  throw new RangeError(
    `There is no link ${endText(source)} -> ${endText(sink)}; those pads have ${listed(near.map(edgeText))}`,
  );
}
