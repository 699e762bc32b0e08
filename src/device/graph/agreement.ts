// Whether the two ends of a link agree, by the rules that the kernel applies when a stream starts.
import type { Format } from '../../model/format.js';
import type { Size } from '../../model/size.js';
import { type BusFormat, COLOUR } from './bus-format.js';
import { type Edge, edgeText } from './graph.js';
import type { OpenParts } from './open-parts.js';

type EndFormat = BusFormat | Format;

export const sameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

/** Whether the size and the field order agree. The code is left out, since a video node has none. */
export function sameGeometry(source: EndFormat, sink: EndFormat): boolean {
  return sameSize(source, sink) && (source.field === sink.field || sink.field === 'NONE');
}

function formatText(format: EndFormat, detail?: string): string {
  const code = 'code' in format ? format.code : format.pixelFormat.trimEnd();
  return `${code} ${format.width}x${format.height}${detail ? ` (${detail})` : ''}`;
}

/** Names a link and both formats, with `key` shown too where it differs. */
export function disagreement(
  edge: Edge,
  source: EndFormat,
  sink: EndFormat,
  key: 'field' | (typeof COLOUR)[number] = 'field',
): string {
  const [from, to] = [source, sink].map((end) =>
    formatText(end, source[key] === sink[key] ? '' : `${key} ${end[key]}`),
  );
  return `the link ${edgeText(edge)} has ${from} at its source but ${to} at its sink`;
}

/** How the formats in use on a link disagree, if they do. Only some drivers compare colour, so that is optional. */
export async function linkFaultOf(parts: OpenParts, edge: Edge, comparesColour = false): Promise<string | undefined> {
  const source = await parts.formatAt(edge.source);
  const sink = source && (await parts.formatAt(edge.sink));
  if (!source || !sink || !('code' in source)) return undefined;
  const sameCode =
    'code' in sink
      ? sink.code === source.code
      : (await parts.pixelFormatsFor(edge.sink.part, sink.type, source.code)).includes(sink.pixelFormat);
  if (!sameCode || !sameGeometry(source, sink)) return disagreement(edge, source, sink);
  const key = COLOUR.find((each) => new Set([source[each], sink[each], 'DEFAULT']).size === 3);
  return comparesColour && key ? disagreement(edge, source, sink, key) : undefined;
}
