// The search for a path, which looks at the graph alone.
import {
  downstreamOf,
  type Edge,
  type Graph,
  isEnabled,
  isImmutable,
  isOptionalNodeLink,
  isSensor,
  isSink,
  isVideoNode,
  joinedTo,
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
export function otherInputsOf({ edges }: Graph, edge: Edge): Edge[] {
  return edges.filter((other) => other !== edge && isEnabled(other) && sameEnd(other.sink, edge.sink));
}

/** Every path from one entity to another: the shortest first, and among those the one with most links enabled. */
export function pathsBetween(graph: Graph, from: Part, to: Part): Edge[][] {
  const usable = graph.edges.filter(
    (edge) => isEnabled(edge) || !(isImmutable(edge) || otherInputsOf(graph, edge).some(isImmutable)),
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
 * some drivers start only once every linked node streams. Links of `MUST_CONNECT` pads and of parameters stay.
 */
export function conflictingEdges(graph: Graph, path: Edge[]): Edge[] {
  const parts = partsOf(path);
  const ends = path.flatMap(({ source, sink }) => [source, sink]);
  return graph.edges.filter((edge) => {
    if (!isEnabled(edge) || isImmutable(edge) || path.includes(edge)) return false;
    const touching = [edge.source, edge.sink].filter(({ part }) => parts.includes(part));
    if (touching.some((end) => ends.some((own) => sameEnd(own, end)))) return true;
    return touching.length > 0 && !touching.some(mustConnect) && !isVideoNode(edge.source.part);
  });
}

/**
 * The enabled links of video nodes in branches below a path that no sensor feeds any more. A Raspberry Pi 5 would wait
 * for those nodes to stream before it starts the sensor.
 */
export function unfedNodeEdges({ parts, edges }: Graph, path: Edge[]): Edge[] {
  const below = downstreamOf(partsOf(path), edges);
  const inUse = joinedTo(parts.filter(isSensor), edges.filter(isEnabled));
  return edges.filter(
    (edge) =>
      isOptionalNodeLink(edge) && [edge.source, edge.sink].some(({ part }) => below.has(part) && !inUse.has(part)),
  );
}
