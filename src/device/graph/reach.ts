// Whether a capture node can get pictures at all. It is loaded only when a camera is looked for among such nodes.
import { markCrossbars } from './crossbars.js';
import { type Dev, thisDev } from './dev.js';
import { type Edge, type Graph, hasSensorBehind, isImmutable, isVideoNode, type Part, sameEnd } from './graph.js';
import { MediaNode } from './media-node.js';

/** What a graph says against a capture node. */
export interface NodeReach {
  readonly lacksSensor: boolean;
  /** Every way to it crosses an entity that waits for a program to queue its parameters, as a Pi 5's front end does. */
  readonly needsParameters: boolean;
}

/** An ISP that runs without parameters has an immutable link for them, and pictures from memory share a sensor's pad. */
function bringsParameters(edge: Edge, { edges }: Graph): boolean {
  if (!isVideoNode(edge.source.part) || isImmutable(edge)) return false;
  return edges.every(({ source, sink }) => !sameEnd(sink, edge.sink) || isVideoNode(source.part));
}

function reachOf(node: Part, graph: Graph): NodeReach {
  if (!hasSensorBehind(node, graph.edges)) return { lacksSensor: true, needsParameters: false };
  const waiting = graph.edges.filter((edge) => bringsParameters(edge, graph)).map(({ sink }) => sink.part);
  const others = graph.edges.filter(({ sink }) => !waiting.includes(sink.part));
  return { lacksSensor: false, needsParameters: !hasSensorBehind(node, others) };
}

/** Answers for any number of nodes, and reads each graph once. */
export class ReachFinder {
  readonly #graphs: Graph[] = [];

  constructor(private readonly dev: Dev = thisDev) {}

  /** Undefined if the node's graph cannot be read, as in a container that has only the video node. */
  async of(path: string): Promise<NodeReach | undefined> {
    const number = await this.dev.numberOf(path).catch(() => 0);
    const isNode = (part: Part): boolean => part.number === number;
    let graph = this.#graphs.find(({ parts }) => parts.some(isNode));
    if (!graph) {
      const found = number ? await MediaNode.find(this.dev, isNode).catch(() => undefined) : undefined;
      if (!found) return undefined;
      await found.node.channel.close();
      graph = await markCrossbars(this.dev, found.graph);
      this.#graphs.push(graph);
    }
    return reachOf(graph.parts.find(isNode) as Part, graph);
  }
}
