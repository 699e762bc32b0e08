// The search for a path, which looks at the graph alone.
import {
  type Edge,
  type Graph,
  isEnabled,
  isFixed,
  isSensor,
  isSink,
  isVideoNode,
  mustConnect,
  type Part,
  sameEnd,
} from '../../device/graph/graph.js';
import { partNamed } from '../lookup.js';

export function captureNodeNamed({ parts }: Graph, name: string | number): Part {
  return partNamed(
    parts.filter((part) => isVideoNode(part) && part.pads.some(isSink)),
    name,
    'capture node',
  );
}

/** The other enabled links into the same pad, which takes pictures from one only. */
export function rivalsOf({ edges }: Graph, edge: Edge): Edge[] {
  return edges.filter((other) => other !== edge && isEnabled(other) && sameEnd(other.sink, edge.sink));
}

/** Every path from one entity to another: the shortest first, and among those the one with most links enabled. */
export function pathsBetween(graph: Graph, from: Part, to: Part): Edge[][] {
  const usable = graph.edges.filter(
    (edge) => isEnabled(edge) || !(isFixed(edge) || rivalsOf(graph, edge).some(isFixed)),
  );
  const onwardFrom = (part: Part, trail: Part[]): Edge[][] => {
    if (part === to) return [[]];
    if (isVideoNode(part) || trail.includes(part)) return [];
    return usable
      .filter(({ source }) => source.part === part)
      .sort((a, b) => a.source.pad - b.source.pad)
      .flatMap((edge) => onwardFrom(edge.sink.part, [...trail, part]).map((rest) => [edge, ...rest]));
  };
  const enabledIn = (path: Edge[]): number => path.filter(isEnabled).length;
  return onwardFrom(from, []).sort((a, b) => a.length - b.length || enabledIn(b) - enabledIn(a));
}

export function sensorsOf(graph: Graph, node: Part): Part[] {
  return graph.parts.filter((part) => isSensor(part) && pathsBetween(graph, part, node).length > 0);
}

export function partsOf(path: Edge[]): Part[] {
  return [...new Set(path.flatMap(({ source, sink }) => [source.part, sink.part]))];
}

/**
 * The enabled links to disable for a path: all others that touch it. A second input would be taken in place of ours, and
 * some drivers start only once every linked node streams. What an entity insists on, or gets its parameters by, stays.
 */
export function edgesInTheWay(graph: Graph, path: Edge[]): Edge[] {
  const parts = partsOf(path);
  const ends = path.flatMap(({ source, sink }) => [source, sink]);
  return graph.edges.filter((edge) => {
    if (!isEnabled(edge) || isFixed(edge) || path.includes(edge)) return false;
    const touching = [edge.source, edge.sink].filter(({ part }) => parts.includes(part));
    if (touching.some((end) => ends.some((own) => sameEnd(own, end)))) return true;
    return touching.length > 0 && !touching.some(mustConnect) && !isVideoNode(edge.source.part);
  });
}
