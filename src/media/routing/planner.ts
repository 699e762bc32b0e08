import { NOTHING_THERE } from '../../device/enumerate.js';
import { disagreement, sameGeometry, sameSize } from '../../device/graph/agreement.js';
import { type BusFormat, mbusCode } from '../../device/graph/bus-format.js';
import { copyRoutesToTrial } from '../../device/graph/crossbars.js';
import {
  type Edge,
  type End,
  endText,
  type Graph,
  isEnabled,
  isImmutable,
  isVideoNode,
  type Part,
} from '../../device/graph/graph.js';
import type { OpenParts } from '../../device/graph/open-parts.js';
import type { Format } from '../../model/format.js';
import type { Size } from '../../model/size.js';
import { orNull } from '../../sys/errors/error.js';
import { listed } from '../lookup.js';
import { inEachCode, sensorChoices } from './choices.js';
import { FormatMismatch, firstToWork } from './mismatch.js';
import { otherInputsOf, partsOf } from './paths.js';
import { EntitySettings, type PadSetting, type Setting } from './settings.js';
import { completed, middleOf, sizeOf, wholeOf } from './sizes.js';

/** What the capture node should give. Any of `pixelFormats` will do. */
export interface RouteGoal extends Partial<Size> {
  readonly pixelFormats?: readonly string[];
}

/** A setting to write, or a link to disable. */
export type Step = Setting | { readonly cut: Edge };

/** Resizers pass Bayer data through unscaled, though some accept a new size for it. */
const isBayer = ({ code }: BusFormat): boolean => mbusCode(code) >>> 12 === 3;

/**
 * Finds formats for a path whose links are enabled, by trying them from the sensor down and undoing those that fail. It
 * writes only trial settings. The kernel checks every enabled link of a pipeline, so branches get their formats too.
 */
export class Planner {
  readonly #graph: Graph;
  readonly #path: Edge[];
  readonly #goal: RouteGoal;
  readonly #parts: OpenParts;
  readonly #trial: EntitySettings;
  /** What came of each format at each source pad. Many choices lead to the same one, which is followed only once. */
  readonly #outcomes = new Map<string, Promise<Step[]>>();
  /** The size to scale to, if one was asked for. */
  #size: Size | undefined;

  constructor(graph: Graph, path: Edge[], goal: RouteGoal, parts: OpenParts) {
    this.#graph = graph;
    this.#path = path;
    this.#goal = goal;
    this.#parts = parts;
    this.#trial = new EntitySettings(parts, true);
  }

  /** The steps in the order to take them. It throws a `FormatMismatch` if there are none. */
  async plan(): Promise<Step[]> {
    for (const part of partsOf(this.#path)) {
      if (part.isSubdevice) await copyRoutesToTrial(await this.#parts.channelOf(part));
    }
    const { source: end } = this.#path[0] as Edge;
    const calls = await new EntitySettings(this.#parts, false).at(end);
    const current = await calls.getFormat();
    const { width, height } = completed(this.#goal, current);
    if (this.#goal.width ?? this.#goal.height) this.#size = { width, height };
    const choices = sensorChoices(calls, { end, format: { ...current, width, height } });
    return [
      ...(await this.#trySourceFormats(choices, [end.part])),
      ...(await this.#planBranches(end.part, [end.part])),
    ];
  }

  /** A branch is tried only after the whole path has worked, so a mismatch there counts as the furthest. */
  #mismatch(edge: Edge, reason: string): FormatMismatch {
    return new FormatMismatch(reason, this.#path.includes(edge) ? this.#path.indexOf(edge) : this.#path.length);
  }

  /** The enabled links that leave an entity for a subdevice or a node of pictures, with the path's first. */
  async #edgesFrom(part: Part): Promise<Edge[]> {
    const edges: Edge[] = [];
    for (const edge of new Set([...this.#path, ...this.#graph.edges])) {
      if (edge.source.part !== part || !isEnabled(edge)) continue;
      if (!isVideoNode(edge.sink.part) || (await this.#parts.captureTypeOf(edge.sink.part))) edges.push(edge);
    }
    return edges;
  }

  /** Tries settings for one source pad. */
  #trySourceFormats(choices: AsyncIterable<PadSetting>, visited: Part[]): Promise<Step[]> {
    return firstToWork(choices, async (choice) => {
      const chosen = await this.#trial.writePad(choice);
      const key = JSON.stringify([chosen.end.part.id, chosen.end.pad, chosen.format]);
      const onward = this.#outcomes.get(key) ?? this.#planLinksFrom(chosen.end, chosen.format, visited);
      this.#outcomes.set(key, onward);
      return [chosen, ...(await onward)];
    });
  }

  /** Carries a format over every link of a source pad. A branch that cannot take it is cut off, if it can be. */
  async #planLinksFrom({ part, pad }: End, format: BusFormat, visited: Part[]): Promise<Step[]> {
    const steps: Step[] = [];
    for (const edge of (await this.#edgesFrom(part)).filter(({ source }) => source.pad === pad)) {
      const canCut = !this.#path.includes(edge) && !isImmutable(edge);
      const hasOtherInput = canCut && otherInputsOf(this.#graph, edge).length > 0;
      try {
        steps.push(...(hasOtherInput ? [{ cut: edge }] : await this.#planSink(edge, format, visited)));
      } catch (failure) {
        if (!canCut || !(failure instanceof FormatMismatch)) throw failure;
        steps.push({ cut: edge });
      }
    }
    return steps;
  }

  async #planSink(edge: Edge, format: BusFormat, visited: Part[]): Promise<Step[]> {
    const { sink: end } = edge;
    if (isVideoNode(end.part)) return this.#planNode(edge, format);
    const next = this.#path.includes(edge) ? this.#path[this.#path.indexOf(edge) + 1] : undefined;
    const onward = [...visited, end.part];
    // An entity without a node cannot be set, and is taken to pass on what it gets.
    if (!end.part.isSubdevice) return next ? this.#planLinksFrom(next.source, format, onward) : [];

    // Some drivers keep the rectangles of an earlier format.
    const input = await this.#trial.writePad({ end, format, crop: wholeOf(format), compose: wholeOf(format) });
    if (input.format.code !== format.code || !sameGeometry(format, input.format)) {
      throw this.#mismatch(edge, disagreement(edge, format, input.format));
    }
    if (next)
      return [...(await this.#planThrough(input, next, onward)), ...(await this.#planBranches(end.part, onward))];
    const isCrossedElsewhere = [...visited, ...partsOf(this.#path)].includes(end.part);
    return isCrossedElsewhere ? [input] : [input, ...(await this.#planBranches(end.part, onward))];
  }

  /** Goes through an entity of the path, which scales to the size asked for if it is the first that can. */
  async #planThrough(whole: PadSetting, next: Edge, visited: Part[]): Promise<Step[]> {
    const calls = await this.#trial.at(next.source);
    if (!(await this.#parts.formatAt(next.source))) {
      const reason = `${endText(next.source)} has no format, as its subdevice sends no stream there`;
      throw this.#mismatch(next, `${reason}; VIDIOC_SUBDEV_S_ROUTING changes that`);
    }
    const scaled = await this.#tryScaling(whole, next.source);
    const input = scaled?.input ?? (await this.#trial.writePad(whole));
    const crop = wholeOf(input.compose ?? input.crop ?? input.format);
    const format = { ...(await calls.getFormat()), ...sizeOf(scaled?.size ?? crop) };
    const choices = inEachCode(calls, { end: next.source, crop, format });
    return [input, ...(await this.#trySourceFormats(choices, visited))];
  }

  /** Scalers take their size from the sink's compose rectangle or from the source's format, so both are offered. */
  async #tryScaling(whole: PadSetting, end: End): Promise<{ input: PadSetting; size: Size } | undefined> {
    const wanted = this.#size;
    if (!wanted || sameSize(whole.format, wanted) || isBayer(whole.format)) return undefined;
    const input = await this.#trial.writePad({
      ...whole,
      crop: middleOf(whole.format, wanted),
      compose: wholeOf(wanted),
    });
    const cropped = input.crop ?? input.format;
    const output = { end, crop: wholeOf(input.compose ?? cropped), format: { ...whole.format, ...wanted } };
    const { format: answer } = await this.#trial.writePad(output);
    // A pad may answer with the size that it was asked for and keep its own, as rp1-cfe's do. So it is read back.
    const size = (await orNull((await this.#trial.at(end)).getFormat(), ...NOTHING_THERE)) ?? answer;
    return sameSize(size, wanted) || !sameSize(size, cropped) ? { input, size } : undefined;
  }

  /** Follows the source pads of an entity that the path does not use. */
  async #planBranches(part: Part, visited: Part[]): Promise<Step[]> {
    const pads = new Set((await this.#edgesFrom(part)).map(({ source }) => source.pad));
    for (const { source } of this.#path) if (source.part === part) pads.delete(source.pad);
    const steps: Step[] = [];
    for (const pad of pads) {
      const end = { part, pad };
      const calls = await this.#trial.at(end);
      const format = await orNull(calls.getFormat(), ...NOTHING_THERE);
      if (format) steps.push(...(await this.#trySourceFormats(inEachCode(calls, { end, format }), visited)));
    }
    return steps;
  }

  /** Finds the format in which a capture node stores what it gets. It keeps its pixel format if that will do. */
  async #planNode(edge: Edge, format: BusFormat): Promise<Step[]> {
    const current = (await this.#parts.formatAt(edge.sink)) as Format | null;
    if (!current) return [];
    const { code, ...picture } = format;
    const suitable = await this.#parts.pixelFormatsFor(edge.sink.part, current.type, code);
    const wanted = (this.#path.includes(edge) && this.#goal.pixelFormats) || [current.pixelFormat, ...suitable];
    const candidates = new Set(wanted.filter((each) => suitable.includes(each)));
    if (candidates.size === 0) {
      const asked = disagreement(edge, format, { ...current, ...picture, pixelFormat: wanted[0] as string });
      throw this.#mismatch(edge, `${asked}, which stores ${code} as ${listed(suitable.map((each) => each.trimEnd()))}`);
    }
    // A node may take the size in only some formats: rcar-vin rounds the width of NV12 to a multiple of 32.
    return firstToWork(candidates, async (pixelFormat) => {
      const stored = { ...current, ...picture, pixelFormat, planes: [], flags: [] };
      const chosen = await this.#trial.writeNode({ end: edge.sink, stored });
      if (chosen.stored.pixelFormat === pixelFormat && sameGeometry(format, chosen.stored)) return [chosen];
      throw this.#mismatch(edge, disagreement(edge, format, chosen.stored));
    });
  }
}
