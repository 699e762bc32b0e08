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
  laneOf,
  leadsTo,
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

/** Every path from one entity to another. */
export function pathsBetween(graph: Graph, from: Part, to: Part): Edge[][] {
  const usable = graph.edges.filter(
    (edge) => isEnabled(edge) || !(isImmutable(edge) || otherInputsOf(graph, edge).some(isImmutable)),
  );
  const onwardFrom = (part: Part, trail: Part[], arrival?: Edge): Edge[][] => {
    if (part === to) return [[]];
    if (isVideoNode(part) || trail.includes(part)) return [];
    return usable
      .filter((edge) => (arrival ? leadsTo(arrival, edge) : edge.source.part === part))
      .sort((a, b) => a.source.pad - b.source.pad)
      .flatMap((edge) => onwardFrom(edge.sink.part, [...trail, part], edge).map((rest) => [edge, ...rest]));
  };
  return onwardFrom(from, []);
}

/** The shortest first. Among those, the one that cuts fewest links, which may be another camera's, and then enables fewest. */
export function inOrderOfTrial(graph: Graph, paths: Edge[][]): Edge[][] {
  return paths
    .map((path) => ({ path, cuts: conflictingEdges(graph, path).length, kept: path.filter(isEnabled).length }))
    .sort((a, b) => a.path.length - b.path.length || a.cuts - b.cuts || b.kept - a.kept)
    .map(({ path }) => path);
}

/** A graph without the immutable links that a crossbar keeps apart from a path. They are another camera's. */
export function graphAround(path: Edge[], { parts, edges }: Graph): Graph {
  const lane = laneOf(path, edges);
  return { parts, edges: edges.filter((edge) => lane.has(edge) || !isImmutable(edge)) };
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
