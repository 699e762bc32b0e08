// Loaded only when a stream has failed, so a program that never meets a pipeline pays nothing for this folder.
import { fstatSync } from 'node:fs';
import type { Handle } from '../../sys/seam.js';
import { linkFaultOf } from './agreement.js';
import { markCrossbars } from './crossbars.js';
import { type Dev, thisDev } from './dev.js';
import {
  type Edge,
  endText,
  type Graph,
  hasSensorBehind,
  isEnabled,
  isOptionalNodeLink,
  isSensor,
  isSink,
  isVideoNode,
  laneOf,
  mustConnect,
  type Part,
  partText,
  sameEnd,
} from './graph.js';
import { MediaNode } from './media-node.js';
import { OpenParts } from './open-parts.js';

/** The pads that need an enabled link and have none: the input of an entity that nothing feeds, and any `MUST_CONNECT`. */
function missingLinks(pipeline: Set<Part>, enabled: Edge[]): string[] {
  return [...pipeline].flatMap((part) => {
    const isFed = isSensor(part) || enabled.some(({ sink }) => sink.part === part);
    const input = isFed ? undefined : part.pads.find(isSink)?.index;
    return part.pads
      .map(({ index }) => ({ part, pad: index }))
      .filter((end) => end.pad === input || mustConnect(end))
      .filter((end) => !enabled.some(({ source, sink }) => sameEnd(source, end) || sameEnd(sink, end)))
      .map((end) => `no link of ${endText(end)} is enabled`);
  });
}

async function faultsBehind(node: Part, { edges }: Graph, parts: OpenParts): Promise<string[]> {
  const enabled = edges.filter(isEnabled);
  const own = enabled.filter(({ source, sink }) => source.part === node || sink.part === node);
  const lane = [...laneOf(own, enabled)];
  const pipeline = new Set([node, ...lane.flatMap(({ source, sink }) => [source.part, sink.part])]);
  const faults = missingLinks(pipeline, enabled);
  for (const comparesColour of [false, true]) {
    for (const edge of enabled.filter((each) => lane.includes(each))) {
      const fault = await linkFaultOf(parts, edge, comparesColour);
      if (fault) faults.push(fault);
    }
    if (faults.length > 0) break;
  }
  return faults;
}

/** What is wrong with the pipeline of the node that has a device number. */
export async function pipelineFaults(dev: Dev, number: number): Promise<string[]> {
  const found = await MediaNode.find(dev, (part) => part.number === number);
  if (!found) return [];
  const parts = new OpenParts(dev);
  try {
    return await faultsBehind(found.part, await markCrossbars(dev, found.graph), parts);
  } finally {
    await Promise.all([parts.close(), found.node.channel.close()]);
  }
}

/** Sends the user to another node, if no sensor reaches this capture node and one reaches others. */
export async function explainNoSensor(dev: Dev, number: number): Promise<string | undefined> {
  const found = await MediaNode.find(dev, (part) => part.number === number);
  if (!found) return undefined;
  await found.node.channel.close();
  const { parts, edges } = await markCrossbars(dev, found.graph);
  const reached = parts.filter((part) => isVideoNode(part) && hasSensorBehind(part, edges));
  if (!found.part.pads.some(isSink) || reached.includes(found.part) || !reached[0]) return undefined;
  return `no sensor reaches this node; use one that a sensor does reach, such as ${reached[0].path ?? partText(reached[0])}`;
}

/** The other video nodes of a node's graph that a driver may be waiting for, as a Raspberry Pi 5 does. */
export async function awaitedNodes(dev: Dev, number: number): Promise<string[]> {
  const found = await MediaNode.find(dev, (part) => part.number === number);
  if (!found) return [];
  await found.node.channel.close();
  const parts = found.graph.edges.filter(isOptionalNodeLink).flatMap(({ source, sink }) => [source.part, sink.part]);
  return [...new Set(parts)].filter((part) => isVideoNode(part) && part !== found.part).map(partText);
}

/** Why a pipeline that has started may give no frames. Undefined if its graph does not tell. */
export async function explainSilence({ fd }: Handle): Promise<string | undefined> {
  try {
    const nodes = await awaitedNodes(thisDev, fstatSync(fd).rdev);
    if (nodes.length === 0) return undefined;
    return (
      `the driver may be waiting for the other nodes with an enabled link to stream too (${nodes.join(', ')}); ` +
      'disable those links, or capture from a node that needs none of them'
    );
  } catch {
    return undefined;
  }
}

/** Why a node's pipeline would not start, as the reason of an error. Undefined if that cannot be told. */
export async function explainPipeline({ fd }: Handle): Promise<string | undefined> {
  try {
    const { rdev } = fstatSync(fd);
    const noSensor = await explainNoSensor(thisDev, rdev);
    if (noSensor) return noSensor;
    const faults = await pipelineFaults(thisDev, rdev);
    if (faults.length === 0) return undefined;
    return `the media pipeline is not set up: ${faults.join('; ')}; route() of v4l2-ffi/media sets it up`;
  } catch {
    // The error that is being explained matters more than this one.
    return undefined;
  }
}
